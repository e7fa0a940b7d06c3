# |M|^2 of a physical process, to lay beside MadGraph.
#
#   wsu2 amp examples/ww_to_zz.yaml
#
# MadGraph 3.5.7 standalone, on this model, gives the 'averaged' of the sum as 0.00132073358635.
process: W+ W- -> Z Z
model: {higgs_self_coupling: true}
convention: helas
helicities: [sum, 00+-]
momenta:  # E, px, py, pz in GeV; incoming legs first
  - [500.0, 0.0, 0.0, 493.55850717012265]
  - [500.0, 0.0, 0.0, -493.55850717012265]
  - [500.0, 211.1893784380245, 408.2090284767397, -179.9011826115581]
  - [500.0, -211.1893784380245, -408.2090284767397, 179.9011826115581]
