# W+ W- -> Z Z in the Standard Model, at 700 GeV.
#
#   wsu2 amp examples/sm_ww_to_zz.yaml
#
# MadGraph 3.5.7, with its stock sm and zero widths, gives averaged = 1.42358590375.
process: W+ W- -> Z Z
model: sm
momenta:
  - [350.0, 0.0, 0.0, 340.63585255464443]
  - [350.0, 0.0, 0.0, -340.63585255464443]
  - [350.0, 305.4300049089105, -80.34964902369954, 120.1715218307199]
  - [350.0, -305.4300049089105, 80.34964902369954, -120.1715218307199]
