# The nine-W full amplitudes of
# Dai, Melnikov and Caola, "Tree amplitudes and color decomposition in broken SU(2)".
#
#   wsu2 amp examples/nine_w.yaml
#
# The paper's values in GeV^-5, cut to the ten digits that its momenta support:
#
#   LLLLLLLLL  -8.941784390e-18i
#   +-+-+LLLL  -1.621175976e-17 + 2.231357479e-17i
process: W W -> W W W W W W W
model: {mW: 80, mH: 114, g: 0.1, higgs_self_coupling: false}
colors: [1, 1, 1, 2, 2, 2, 3, 3, 3]
helicities: [LLLLLLLLL, +-+-+LLLL]
momenta:  # E, px, py, pz in GeV; incoming legs first
  - [400.0, 0.0, 0.0, 391.91835884531]
  - [400.0, 0.0, 0.0, -391.91835884531]
  - [116.00000053644, -15.257392539990, -46.957428832438, -67.957427664543]
  - [100.88056163819, -11.162669509069, -34.355166367926, -49.719262561900]
  - [89.943319606884, -7.4665293771818, -22.979616008133, -33.256411849213]
  - [82.900106361594, -3.9479230294227, -12.150458487855, -17.584308261977]
  - [80.019253013145, -0.31881335310116, -0.98120667078859, -1.4200155973621]
  - [83.380380566575, -4.2685834850712, -13.137349956107, -19.012550975304]
  - [246.87637827718, 42.421911293836, 130.56122632325, 188.94997691030]
