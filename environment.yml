# Thenar's dependencies from conda-forge, whose PyBullet needs no compiler on Linux, macOS or Windows.
#
#     conda env create --file environment.yml
#     conda activate thenar
#     pip install .
#
# The bounds are those of pyproject.toml. conda-forge numbers PyBullet 3.2.5 as 3.25.
name: thenar
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.13
  - pip
  - mapbox_earcut>=1.0.2
  - matplotlib-base>=3.8.4
  - msgspec>=0.21
  - numpy>=2.0
  - pillow>=10.1
  - pybullet>=3.25
  - pyserial>=3.5
  - rich>=13
  - scipy>=1.15
  - tomlkit>=0.13
  - trimesh>=4.6
  - typer>=0.19
  - pip:
      - gymnasium>=1.2.2 # pure Python, and not on every conda-forge mirror for Python 3.13
