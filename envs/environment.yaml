# For conda users, from the project's top folder:
#   conda env create --file envs/environment.yaml && conda activate creditsweep
name: creditsweep
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable ..[cluster]
