"""Write the shipped URDFs and meshes again, after a change to a robot's description."""

import shutil

from thenar.robots.formats.urdf import ASSETS, shipped, write_urdf

shutil.rmtree(ASSETS, ignore_errors=True)
for name, description in shipped().items():
    print(write_urdf(description, ASSETS, name).name)
