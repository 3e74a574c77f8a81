<?xml version="1.0"?>
<!-- A made-up right hand with 16 motors, for trying `thenar import`. It has no masses or
     collision shapes, as many exported models have none. -->
<robot name="example_hand">
  <material name="shell"><color rgba="0.35 0.55 0.8 1"/></material>
  <material name="bone"><color rgba="0.88 0.88 0.9 1"/></material>

  <link name="palm">
    <visual>
      <origin xyz="0 0 0.056"/>
      <geometry><box size="0.022 0.094 0.068"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.011"/>
      <geometry><box size="0.022 0.06 0.022"/></geometry>
      <material name="shell"/>
    </visual>
  </link>

  <link name="thumb_base"/>
  <joint name="thumb_swing" type="revolute">
    <parent link="palm"/>
    <child link="thumb_base"/>
    <origin xyz="0.016 0.036 0.018" rpy="0 0 0"/>
    <axis xyz="0 0 -1"/>
    <limit lower="-0.2" upper="1.9" effort="1" velocity="6"/>
  </joint>
  <link name="thumb_link1">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.009"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.021"/>
      <geometry><cylinder radius="0.0085" length="0.042"/></geometry>
      <material name="bone"/>
    </visual>
  </link>
  <joint name="thumb_1" type="revolute">
    <parent link="thumb_base"/>
    <child link="thumb_link1"/>
    <origin xyz="0 0 0" rpy="-0.387 -0.8036 -1.056"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.2" upper="1.3" effort="1" velocity="6"/>
  </joint>
  <link name="thumb_link2">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.009"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.017"/>
      <geometry><cylinder radius="0.0085" length="0.034"/></geometry>
      <material name="bone"/>
    </visual>
  </link>
  <joint name="thumb_2" type="revolute">
    <parent link="thumb_link1"/>
    <child link="thumb_link2"/>
    <origin xyz="0 0 0.042" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.3" effort="1" velocity="6"/>
  </joint>
  <link name="thumb_link3">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.009"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.0105"/>
      <geometry><cylinder radius="0.0085" length="0.021"/></geometry>
      <material name="bone"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.021"/>
      <geometry><sphere radius="0.0085"/></geometry>
      <material name="bone"/>
    </visual>
  </link>
  <joint name="thumb_3" type="revolute">
    <parent link="thumb_link2"/>
    <child link="thumb_link3"/>
    <origin xyz="0 0 0.034" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.3" effort="1" velocity="6"/>
  </joint>

  <link name="index_base"/>
  <joint name="index_swing" type="revolute">
    <parent link="palm"/>
    <child link="index_base"/>
    <origin xyz="0 0.036 0.097" rpy="0 0 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-0.3" upper="0.3" effort="1" velocity="6"/>
  </joint>
  <link name="index_link1">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.009"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.021"/>
      <geometry><cylinder radius="0.0085" length="0.042"/></geometry>
      <material name="bone"/>
    </visual>
  </link>
  <joint name="index_1" type="revolute">
    <parent link="index_base"/>
    <child link="index_link1"/>
    <origin xyz="0 0 0" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.2" upper="1.6" effort="1" velocity="6"/>
  </joint>
  <link name="index_link2">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.009"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.013"/>
      <geometry><cylinder radius="0.0085" length="0.026"/></geometry>
      <material name="bone"/>
    </visual>
  </link>
  <joint name="index_2" type="revolute">
    <parent link="index_link1"/>
    <child link="index_link2"/>
    <origin xyz="0 0 0.042" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.8" effort="1" velocity="6"/>
  </joint>
  <link name="index_link3">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.009"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.0075"/>
      <geometry><cylinder radius="0.0085" length="0.015"/></geometry>
      <material name="bone"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.015"/>
      <geometry><sphere radius="0.0085"/></geometry>
      <material name="bone"/>
    </visual>
  </link>
  <joint name="index_3" type="revolute">
    <parent link="index_link2"/>
    <child link="index_link3"/>
    <origin xyz="0 0 0.026" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.8" effort="1" velocity="6"/>
    <mimic joint="index_2" multiplier="0.7"/>
  </joint>

  <link name="middle_base"/>
  <joint name="middle_swing" type="revolute">
    <parent link="palm"/>
    <child link="middle_base"/>
    <origin xyz="0 0.012 0.097" rpy="0 0 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-0.3" upper="0.3" effort="1" velocity="6"/>
  </joint>
  <link name="middle_link1">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.009"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.023"/>
      <geometry><cylinder radius="0.0085" length="0.046"/></geometry>
      <material name="bone"/>
    </visual>
  </link>
  <joint name="middle_1" type="revolute">
    <parent link="middle_base"/>
    <child link="middle_link1"/>
    <origin xyz="0 0 0" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.2" upper="1.6" effort="1" velocity="6"/>
  </joint>
  <link name="middle_link2">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.009"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.014"/>
      <geometry><cylinder radius="0.0085" length="0.028"/></geometry>
      <material name="bone"/>
    </visual>
  </link>
  <joint name="middle_2" type="revolute">
    <parent link="middle_link1"/>
    <child link="middle_link2"/>
    <origin xyz="0 0 0.046" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.8" effort="1" velocity="6"/>
  </joint>
  <link name="middle_link3">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.009"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.008"/>
      <geometry><cylinder radius="0.0085" length="0.016"/></geometry>
      <material name="bone"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.016"/>
      <geometry><sphere radius="0.0085"/></geometry>
      <material name="bone"/>
    </visual>
  </link>
  <joint name="middle_3" type="revolute">
    <parent link="middle_link2"/>
    <child link="middle_link3"/>
    <origin xyz="0 0 0.028" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.8" effort="1" velocity="6"/>
    <mimic joint="middle_2" multiplier="0.7"/>
  </joint>

  <link name="ring_base"/>
  <joint name="ring_swing" type="revolute">
    <parent link="palm"/>
    <child link="ring_base"/>
    <origin xyz="0 -0.012 0.097" rpy="0 0 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-0.3" upper="0.3" effort="1" velocity="6"/>
  </joint>
  <link name="ring_link1">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.009"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.021"/>
      <geometry><cylinder radius="0.0085" length="0.042"/></geometry>
      <material name="bone"/>
    </visual>
  </link>
  <joint name="ring_1" type="revolute">
    <parent link="ring_base"/>
    <child link="ring_link1"/>
    <origin xyz="0 0 0" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.2" upper="1.6" effort="1" velocity="6"/>
  </joint>
  <link name="ring_link2">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.009"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.013"/>
      <geometry><cylinder radius="0.0085" length="0.026"/></geometry>
      <material name="bone"/>
    </visual>
  </link>
  <joint name="ring_2" type="revolute">
    <parent link="ring_link1"/>
    <child link="ring_link2"/>
    <origin xyz="0 0 0.042" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.8" effort="1" velocity="6"/>
  </joint>
  <link name="ring_link3">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.009"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.0075"/>
      <geometry><cylinder radius="0.0085" length="0.015"/></geometry>
      <material name="bone"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.015"/>
      <geometry><sphere radius="0.0085"/></geometry>
      <material name="bone"/>
    </visual>
  </link>
  <joint name="ring_3" type="revolute">
    <parent link="ring_link2"/>
    <child link="ring_link3"/>
    <origin xyz="0 0 0.026" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.8" effort="1" velocity="6"/>
    <mimic joint="ring_2" multiplier="0.7"/>
  </joint>

  <link name="pinky_base"/>
  <joint name="pinky_swing" type="revolute">
    <parent link="palm"/>
    <child link="pinky_base"/>
    <origin xyz="0 -0.036 0.097" rpy="0 0 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-0.3" upper="0.3" effort="1" velocity="6"/>
  </joint>
  <link name="pinky_link1">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.009"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.017"/>
      <geometry><cylinder radius="0.0085" length="0.034"/></geometry>
      <material name="bone"/>
    </visual>
  </link>
  <joint name="pinky_1" type="revolute">
    <parent link="pinky_base"/>
    <child link="pinky_link1"/>
    <origin xyz="0 0 0" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.2" upper="1.6" effort="1" velocity="6"/>
  </joint>
  <link name="pinky_link2">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.009"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.0105"/>
      <geometry><cylinder radius="0.0085" length="0.021"/></geometry>
      <material name="bone"/>
    </visual>
  </link>
  <joint name="pinky_2" type="revolute">
    <parent link="pinky_link1"/>
    <child link="pinky_link2"/>
    <origin xyz="0 0 0.034" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.8" effort="1" velocity="6"/>
  </joint>
  <link name="pinky_link3">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.009"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.0065"/>
      <geometry><cylinder radius="0.0085" length="0.013"/></geometry>
      <material name="bone"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.013"/>
      <geometry><sphere radius="0.0085"/></geometry>
      <material name="bone"/>
    </visual>
  </link>
  <joint name="pinky_3" type="revolute">
    <parent link="pinky_link2"/>
    <child link="pinky_link3"/>
    <origin xyz="0 0 0.021" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.8" effort="1" velocity="6"/>
    <mimic joint="pinky_2" multiplier="0.7"/>
  </joint>
</robot>
