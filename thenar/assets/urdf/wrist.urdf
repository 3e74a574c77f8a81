<?xml version='1.0' encoding='utf-8'?>
<robot name="wrist">
  <!-- Written by Thenar. The JSON file beside it closes the loops. -->
  <material name="forearm">
    <color rgba="0.95 0.93 0.88 1" />
  </material>
  <material name="pla_dark">
    <color rgba="0.27 0.29 0.33 1" />
  </material>
  <material name="pla_orange">
    <color rgba="0.98 0.56 0.18 1" />
  </material>
  <material name="steel">
    <color rgba="0.7 0.72 0.75 1" />
  </material>
  <link name="forearm">
    <inertial>
      <origin xyz="0 0 0.06357863" />
      <mass value="0.897725" />
      <inertia ixx="0.00191593" ixy="0" ixz="0" iyy="0.00181962" iyz="0" izz="0.0008336" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/forearm_a083d46e.obj" />
      </geometry>
      <material name="forearm" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/forearm_acbc7fb3.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/forearm_16360230.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/forearm_61f6d6bb.obj" />
      </geometry>
    </collision>
  </link>
  <link name="wrist_proximal_1">
    <inertial>
      <origin xyz="0.01644677 0 -0.03547311" />
      <mass value="0.00384382" />
      <inertia ixx="4.20161e-07" ixy="0" ixz="-5.19387e-07" iyy="1.16958e-06" iyz="0" izz="8.19254e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_proximal_ef9b1dc1.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_proximal_5ba442b7.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_proximal_c9e025fe.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
  </link>
  <joint name="wrist_shaft_1" type="revolute">
    <parent link="forearm" />
    <child link="wrist_proximal_1" />
    <origin xyz="0 0 0.202545" rpy="0 0 0" />
    <axis xyz="0 0 1" />
    <dynamics damping="0" friction="0" />
    <limit lower="-0.80110613" upper="0.80110613" effort="2.157463" velocity="3.73999125" />
  </joint>
  <link name="wrist_distal_1">
    <inertial>
      <origin xyz="0.01786021 0.01884376 -0.0103116" />
      <mass value="0.00526319" />
      <inertia ixx="1.5295e-06" ixy="9.88224e-07" ixz="5.49041e-07" iyy="1.31879e-06" iyz="-5.70551e-07" izz="2.16348e-06" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_distal_8d1237a6.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_distal_70d0e62b.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_distal_3bd3afb4.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_distal_46ce58f0.obj" />
      </geometry>
      <material name="steel" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_distal_520b3a5b.obj" />
      </geometry>
      <material name="steel" />
    </visual>
  </link>
  <joint name="wrist_elbow_1" type="continuous">
    <parent link="wrist_proximal_1" />
    <child link="wrist_distal_1" />
    <origin xyz="0 0 0" rpy="0 0 0" />
    <axis xyz="-0.8660254 0 0.5" />
    <dynamics damping="0" friction="0" />
  </joint>
  <link name="wrist_proximal_2">
    <inertial>
      <origin xyz="-0.00779154 -0.01349534 -0.03800894" />
      <mass value="0.00425259" />
      <inertia ixx="1.18788e-06" ixy="-3.67438e-07" ixz="3.15693e-07" iyy="7.636e-07" iyz="5.468e-07" izz="9.5743e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_proximal_413aafe5.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_proximal_0ecd16c0.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_proximal_5c3c7582.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
  </link>
  <joint name="wrist_shaft_2" type="revolute">
    <parent link="forearm" />
    <child link="wrist_proximal_2" />
    <origin xyz="0 0 0.202545" rpy="0 0 0" />
    <axis xyz="0 0 1" />
    <dynamics damping="0" friction="0" />
    <limit lower="-0.80110613" upper="0.80110613" effort="2.157463" velocity="3.73999125" />
  </joint>
  <link name="wrist_distal_2">
    <inertial>
      <origin xyz="0.00738907 -0.02488928 -0.0103116" />
      <mass value="0.00526319" />
      <inertia ixx="5.15645e-07" ixy="-4.02872e-07" ixz="-7.68632e-07" iyy="2.33265e-06" iyz="-1.90208e-07" izz="2.16348e-06" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_distal_76a1e9eb.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_distal_f3e67c9f.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_distal_f75a599a.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_distal_1b19deb3.obj" />
      </geometry>
      <material name="steel" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_distal_18a54586.obj" />
      </geometry>
      <material name="steel" />
    </visual>
  </link>
  <joint name="wrist_elbow_2" type="continuous">
    <parent link="wrist_proximal_2" />
    <child link="wrist_distal_2" />
    <origin xyz="0 0 0" rpy="0 0 0" />
    <axis xyz="0.4330127 0.75 0.5" />
    <dynamics damping="0" friction="0" />
  </joint>
  <link name="wrist_proximal_3">
    <inertial>
      <origin xyz="-0.00846164 0.01465598 -0.03914194" />
      <mass value="0.00410492" />
      <inertia ixx="1.23074e-06" ixy="3.48796e-07" ixz="3.24879e-07" iyy="8.27986e-07" iyz="-5.62701e-07" izz="9.37558e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_proximal_d8f4fb4b.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_proximal_7a56a1f4.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_proximal_52ccab72.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
  </link>
  <joint name="wrist_shaft_3" type="revolute">
    <parent link="forearm" />
    <child link="wrist_proximal_3" />
    <origin xyz="0 0 0.202545" rpy="0 0 0" />
    <axis xyz="0 0 1" />
    <dynamics damping="0" friction="0" />
    <limit lower="-0.80110613" upper="0.80110613" effort="2.157463" velocity="3.73999125" />
  </joint>
  <link name="wrist_distal_3">
    <inertial>
      <origin xyz="-0.02524928 0.00604552 -0.0103116" />
      <mass value="0.00526319" />
      <inertia ixx="2.2273e-06" ixy="-5.85351e-07" ixz="2.19591e-07" iyy="6.20999e-07" iyz="7.60759e-07" izz="2.16348e-06" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_distal_bb1b2216.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_distal_d1d2c2b7.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_distal_ccaf9d1c.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_distal_545a77c0.obj" />
      </geometry>
      <material name="steel" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_distal_1cf88a8f.obj" />
      </geometry>
      <material name="steel" />
    </visual>
  </link>
  <joint name="wrist_elbow_3" type="continuous">
    <parent link="wrist_proximal_3" />
    <child link="wrist_distal_3" />
    <origin xyz="0 0 0" rpy="0 0 0" />
    <axis xyz="0.4330127 -0.75 0.5" />
    <dynamics damping="0" friction="0" />
  </joint>
  <link name="wrist_platform">
    <inertial>
      <origin xyz="0 6.16e-06 0" />
      <mass value="0.00991866" />
      <inertia ixx="1.41085e-06" ixy="0" ixz="0" iyy="1.41112e-06" iyz="0" izz="2.61549e-06" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/wrist_platform_ebfa8b28.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
  </link>
  <joint name="wrist_pin_1" type="continuous">
    <parent link="wrist_distal_1" />
    <child link="wrist_platform" />
    <origin xyz="0 0 0" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0" friction="0" />
  </joint>
</robot>
