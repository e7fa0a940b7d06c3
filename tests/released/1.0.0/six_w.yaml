# The six-W full amplitudes of
# Dai, Melnikov and Caola, "Tree amplitudes and color decomposition in broken SU(2)".
#
#   wsu2 amp examples/six_w.yaml
#
# The paper's values in GeV^-2, cut to the ten digits that its momenta support:
#
#   LLLLLL   1.745869320e-08
#   +-+LLL  -5.508936119e-09 - 4.002476059e-09i
process: W W -> W W W W
model: {mW: 80, mH: 114, g: 0.1, higgs_self_coupling: false}
colors: [1, 1, 2, 2, 3, 3]
helicities: [LLLLLL, +-+LLL]
momenta:  # E, px, py, pz in GeV; incoming legs first
  - [400.0, 0.0, 0.0, 391.91835884531]
  - [400.0, 0.0, 0.0, -391.91835884531]
  - [137.60000085831, -20.334885027467, -62.584344866943, -90.572912422541]
  - [111.42091925759, -14.086567220910, -43.353998793403, -62.742494856025]
  - [185.38050614865, -30.374957508527, -93.484512622753, -135.29205414942]
  - [365.59857373546, 64.796409756903, 199.42285628310, 288.60746142799]
