<?xml version='1.0' encoding='utf-8'?>
<robot name="stewart">
  <!-- Written by Thenar. The JSON file beside it closes the loops. -->
  <material name="frame">
    <color rgba="0.55 0.58 0.63 1" />
  </material>
  <material name="pla_shell">
    <color rgba="0.95 0.93 0.88 1" />
  </material>
  <material name="pla_dark">
    <color rgba="0.27 0.29 0.33 1" />
  </material>
  <material name="pla_orange">
    <color rgba="0.98 0.56 0.18 1" />
  </material>
  <material name="servo">
    <color rgba="0.16 0.17 0.2 1" />
  </material>
  <material name="aluminium">
    <color rgba="0.78 0.8 0.83 1" />
  </material>
  <link name="frame">
    <inertial>
      <origin xyz="0 0 0.0025" />
      <mass value="0.381779" />
      <inertia ixx="0.0029006" ixy="0" ixz="0" iyy="0.0029006" iyz="0" izz="0.00579962" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/frame_f2fb0ed6.obj" />
      </geometry>
      <material name="frame" />
    </visual>
  </link>
  <link name="stewart_base">
    <inertial>
      <origin xyz="0 0 -0.01829717" />
      <mass value="0.412237" />
      <inertia ixx="0.00361695" ixy="0" ixz="0" iyy="0.00361695" iyz="0" izz="0.00721379" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_base_24393c1e.obj" />
      </geometry>
      <material name="pla_shell" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_base_4ee946fc.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_base_90656dbc.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_base_22d08915.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_base_e3f2c183.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_base_3bfdaed1.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_base_c9497df0.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
  </link>
  <joint name="stewart_mount" type="fixed">
    <parent link="frame" />
    <child link="stewart_base" />
    <origin xyz="0 0 0.03" rpy="0 0 0" />
  </joint>
  <link name="stewart_cross_1">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.0066794" />
      <inertia ixx="3.15964e-07" ixy="0" ixz="0" iyy="3.15964e-07" iyz="0" izz="3.15964e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_cross_b30d8180.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
  </link>
  <joint name="stewart_phi_1" type="revolute">
    <parent link="stewart_base" />
    <child link="stewart_cross_1" />
    <origin xyz="0.15756924 -0.02778371 0" rpy="0 -0.3338077 -0.17453293" />
    <axis xyz="0 1 0" />
    <dynamics damping="0" friction="0" />
    <limit lower="-0.71338985" upper="1.38100526" effort="0" velocity="100" />
  </joint>
  <link name="stewart_body_1">
    <inertial>
      <origin xyz="0 0 0.109" />
      <mass value="0.0564958" />
      <inertia ixx="0.000192495" ixy="0" ixz="0" iyy="0.000192495" iyz="0" izz="2.22657e-06" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_body_78edab2b.obj" />
      </geometry>
      <material name="servo" />
    </visual>
  </link>
  <joint name="stewart_psi_1" type="revolute">
    <parent link="stewart_cross_1" />
    <child link="stewart_body_1" />
    <origin xyz="0 0 0" rpy="0.16492302 0 0" />
    <axis xyz="1 0 0" />
    <dynamics damping="0" friction="0" />
    <limit lower="-1.21212057" upper="0.88227453" effort="0" velocity="100" />
  </joint>
  <link name="stewart_rod_1">
    <inertial>
      <origin xyz="0 0 -0.07530722" />
      <mass value="0.0320817" />
      <inertia ixx="9.19727e-05" ixy="0" ixz="0" iyy="9.19727e-05" iyz="0" izz="3.96074e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_rod_cd5467f0.obj" />
      </geometry>
      <material name="aluminium" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_rod_0f7d6fdf.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
  </link>
  <joint name="stewart_leg_1" type="prismatic">
    <parent link="stewart_body_1" />
    <child link="stewart_rod_1" />
    <origin xyz="0 0 0.3" rpy="0 0 0" />
    <axis xyz="0 0 1" />
    <dynamics damping="0" friction="0" />
    <limit lower="-0.0707" upper="0.0707" effort="50" velocity="0.032" />
  </joint>
  <link name="stewart_cross_2">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.0066794" />
      <inertia ixx="3.15964e-07" ixy="0" ixz="0" iyy="3.15964e-07" iyz="0" izz="3.15964e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_cross_b30d8180.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
  </link>
  <joint name="stewart_phi_2" type="revolute">
    <parent link="stewart_base" />
    <child link="stewart_cross_2" />
    <origin xyz="0.15756924 0.02778371 0" rpy="0 -0.3338077 0.17453293" />
    <axis xyz="0 1 0" />
    <dynamics damping="0" friction="0" />
    <limit lower="-0.71338985" upper="1.38100526" effort="0" velocity="100" />
  </joint>
  <link name="stewart_body_2">
    <inertial>
      <origin xyz="0 0 0.109" />
      <mass value="0.0564958" />
      <inertia ixx="0.000192495" ixy="0" ixz="0" iyy="0.000192495" iyz="0" izz="2.22657e-06" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_body_78edab2b.obj" />
      </geometry>
      <material name="servo" />
    </visual>
  </link>
  <joint name="stewart_psi_2" type="revolute">
    <parent link="stewart_cross_2" />
    <child link="stewart_body_2" />
    <origin xyz="0 0 0" rpy="-0.16492302 0 0" />
    <axis xyz="1 0 0" />
    <dynamics damping="0" friction="0" />
    <limit lower="-0.88227453" upper="1.21212057" effort="0" velocity="100" />
  </joint>
  <link name="stewart_rod_2">
    <inertial>
      <origin xyz="0 0 -0.07530722" />
      <mass value="0.0320817" />
      <inertia ixx="9.19727e-05" ixy="0" ixz="0" iyy="9.19727e-05" iyz="0" izz="3.96074e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_rod_cd5467f0.obj" />
      </geometry>
      <material name="aluminium" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_rod_0f7d6fdf.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
  </link>
  <joint name="stewart_leg_2" type="prismatic">
    <parent link="stewart_body_2" />
    <child link="stewart_rod_2" />
    <origin xyz="0 0 0.3" rpy="0 0 0" />
    <axis xyz="0 0 1" />
    <dynamics damping="0" friction="0" />
    <limit lower="-0.0707" upper="0.0707" effort="50" velocity="0.032" />
  </joint>
  <link name="stewart_cross_3">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.0066794" />
      <inertia ixx="3.15964e-07" ixy="0" ixz="0" iyy="3.15964e-07" iyz="0" izz="3.15964e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_cross_b30d8180.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
  </link>
  <joint name="stewart_phi_3" type="revolute">
    <parent link="stewart_base" />
    <child link="stewart_cross_3" />
    <origin xyz="-0.05472322 0.15035082 0" rpy="0 -0.3338077 1.91986218" />
    <axis xyz="0 1 0" />
    <dynamics damping="0" friction="0" />
    <limit lower="-0.71338985" upper="1.38100526" effort="0" velocity="100" />
  </joint>
  <link name="stewart_body_3">
    <inertial>
      <origin xyz="0 0 0.109" />
      <mass value="0.0564958" />
      <inertia ixx="0.000192495" ixy="0" ixz="0" iyy="0.000192495" iyz="0" izz="2.22657e-06" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_body_78edab2b.obj" />
      </geometry>
      <material name="servo" />
    </visual>
  </link>
  <joint name="stewart_psi_3" type="revolute">
    <parent link="stewart_cross_3" />
    <child link="stewart_body_3" />
    <origin xyz="0 0 0" rpy="0.16492302 0 0" />
    <axis xyz="1 0 0" />
    <dynamics damping="0" friction="0" />
    <limit lower="-1.21212057" upper="0.88227453" effort="0" velocity="100" />
  </joint>
  <link name="stewart_rod_3">
    <inertial>
      <origin xyz="0 0 -0.07530722" />
      <mass value="0.0320817" />
      <inertia ixx="9.19727e-05" ixy="0" ixz="0" iyy="9.19727e-05" iyz="0" izz="3.96074e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_rod_cd5467f0.obj" />
      </geometry>
      <material name="aluminium" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_rod_0f7d6fdf.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
  </link>
  <joint name="stewart_leg_3" type="prismatic">
    <parent link="stewart_body_3" />
    <child link="stewart_rod_3" />
    <origin xyz="0 0 0.3" rpy="0 0 0" />
    <axis xyz="0 0 1" />
    <dynamics damping="0" friction="0" />
    <limit lower="-0.0707" upper="0.0707" effort="50" velocity="0.032" />
  </joint>
  <link name="stewart_cross_4">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.0066794" />
      <inertia ixx="3.15964e-07" ixy="0" ixz="0" iyy="3.15964e-07" iyz="0" izz="3.15964e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_cross_b30d8180.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
  </link>
  <joint name="stewart_phi_4" type="revolute">
    <parent link="stewart_base" />
    <child link="stewart_cross_4" />
    <origin xyz="-0.10284602 0.12256711 0" rpy="0 -0.3338077 2.26892803" />
    <axis xyz="0 1 0" />
    <dynamics damping="0" friction="0" />
    <limit lower="-0.71338985" upper="1.38100526" effort="0" velocity="100" />
  </joint>
  <link name="stewart_body_4">
    <inertial>
      <origin xyz="0 0 0.109" />
      <mass value="0.0564958" />
      <inertia ixx="0.000192495" ixy="0" ixz="0" iyy="0.000192495" iyz="0" izz="2.22657e-06" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_body_78edab2b.obj" />
      </geometry>
      <material name="servo" />
    </visual>
  </link>
  <joint name="stewart_psi_4" type="revolute">
    <parent link="stewart_cross_4" />
    <child link="stewart_body_4" />
    <origin xyz="0 0 0" rpy="-0.16492302 0 0" />
    <axis xyz="1 0 0" />
    <dynamics damping="0" friction="0" />
    <limit lower="-0.88227453" upper="1.21212057" effort="0" velocity="100" />
  </joint>
  <link name="stewart_rod_4">
    <inertial>
      <origin xyz="0 0 -0.07530722" />
      <mass value="0.0320817" />
      <inertia ixx="9.19727e-05" ixy="0" ixz="0" iyy="9.19727e-05" iyz="0" izz="3.96074e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_rod_cd5467f0.obj" />
      </geometry>
      <material name="aluminium" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_rod_0f7d6fdf.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
  </link>
  <joint name="stewart_leg_4" type="prismatic">
    <parent link="stewart_body_4" />
    <child link="stewart_rod_4" />
    <origin xyz="0 0 0.3" rpy="0 0 0" />
    <axis xyz="0 0 1" />
    <dynamics damping="0" friction="0" />
    <limit lower="-0.0707" upper="0.0707" effort="50" velocity="0.032" />
  </joint>
  <link name="stewart_cross_5">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.0066794" />
      <inertia ixx="3.15964e-07" ixy="0" ixz="0" iyy="3.15964e-07" iyz="0" izz="3.15964e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_cross_b30d8180.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
  </link>
  <joint name="stewart_phi_5" type="revolute">
    <parent link="stewart_base" />
    <child link="stewart_cross_5" />
    <origin xyz="-0.10284602 -0.12256711 0" rpy="0 -0.3338077 4.01425728" />
    <axis xyz="0 1 0" />
    <dynamics damping="0" friction="0" />
    <limit lower="-0.71338985" upper="1.38100526" effort="0" velocity="100" />
  </joint>
  <link name="stewart_body_5">
    <inertial>
      <origin xyz="0 0 0.109" />
      <mass value="0.0564958" />
      <inertia ixx="0.000192495" ixy="0" ixz="0" iyy="0.000192495" iyz="0" izz="2.22657e-06" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_body_78edab2b.obj" />
      </geometry>
      <material name="servo" />
    </visual>
  </link>
  <joint name="stewart_psi_5" type="revolute">
    <parent link="stewart_cross_5" />
    <child link="stewart_body_5" />
    <origin xyz="0 0 0" rpy="0.16492302 0 0" />
    <axis xyz="1 0 0" />
    <dynamics damping="0" friction="0" />
    <limit lower="-1.21212057" upper="0.88227453" effort="0" velocity="100" />
  </joint>
  <link name="stewart_rod_5">
    <inertial>
      <origin xyz="0 0 -0.07530722" />
      <mass value="0.0320817" />
      <inertia ixx="9.19727e-05" ixy="0" ixz="0" iyy="9.19727e-05" iyz="0" izz="3.96074e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_rod_cd5467f0.obj" />
      </geometry>
      <material name="aluminium" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_rod_0f7d6fdf.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
  </link>
  <joint name="stewart_leg_5" type="prismatic">
    <parent link="stewart_body_5" />
    <child link="stewart_rod_5" />
    <origin xyz="0 0 0.3" rpy="0 0 0" />
    <axis xyz="0 0 1" />
    <dynamics damping="0" friction="0" />
    <limit lower="-0.0707" upper="0.0707" effort="50" velocity="0.032" />
  </joint>
  <link name="stewart_cross_6">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.0066794" />
      <inertia ixx="3.15964e-07" ixy="0" ixz="0" iyy="3.15964e-07" iyz="0" izz="3.15964e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_cross_b30d8180.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
  </link>
  <joint name="stewart_phi_6" type="revolute">
    <parent link="stewart_base" />
    <child link="stewart_cross_6" />
    <origin xyz="-0.05472322 -0.15035082 0" rpy="0 -0.3338077 4.36332313" />
    <axis xyz="0 1 0" />
    <dynamics damping="0" friction="0" />
    <limit lower="-0.71338985" upper="1.38100526" effort="0" velocity="100" />
  </joint>
  <link name="stewart_body_6">
    <inertial>
      <origin xyz="0 0 0.109" />
      <mass value="0.0564958" />
      <inertia ixx="0.000192495" ixy="0" ixz="0" iyy="0.000192495" iyz="0" izz="2.22657e-06" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_body_78edab2b.obj" />
      </geometry>
      <material name="servo" />
    </visual>
  </link>
  <joint name="stewart_psi_6" type="revolute">
    <parent link="stewart_cross_6" />
    <child link="stewart_body_6" />
    <origin xyz="0 0 0" rpy="-0.16492302 0 0" />
    <axis xyz="1 0 0" />
    <dynamics damping="0" friction="0" />
    <limit lower="-0.88227453" upper="1.21212057" effort="0" velocity="100" />
  </joint>
  <link name="stewart_rod_6">
    <inertial>
      <origin xyz="0 0 -0.07530722" />
      <mass value="0.0320817" />
      <inertia ixx="9.19727e-05" ixy="0" ixz="0" iyy="9.19727e-05" iyz="0" izz="3.96074e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_rod_cd5467f0.obj" />
      </geometry>
      <material name="aluminium" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_rod_0f7d6fdf.obj" />
      </geometry>
      <material name="pla_orange" />
    </visual>
  </link>
  <joint name="stewart_leg_6" type="prismatic">
    <parent link="stewart_body_6" />
    <child link="stewart_rod_6" />
    <origin xyz="0 0 0.3" rpy="0 0 0" />
    <axis xyz="0 0 1" />
    <dynamics damping="0" friction="0" />
    <limit lower="-0.0707" upper="0.0707" effort="50" velocity="0.032" />
  </joint>
  <link name="stewart_gimbal_1">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.000303528" />
      <inertia ixx="2.96657e-09" ixy="0" ixz="0" iyy="2.96657e-09" iyz="0" izz="2.96657e-09" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_gimbal_47e56ef6.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
  </link>
  <joint name="stewart_ball_yaw" type="continuous">
    <parent link="stewart_rod_1" />
    <child link="stewart_gimbal_1" />
    <origin xyz="0 0 0" rpy="-0.11278295 0.35415291 0.12648348" />
    <axis xyz="0 0 1" />
    <dynamics damping="0" friction="0" />
  </joint>
  <link name="stewart_gimbal_2">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.000303528" />
      <inertia ixx="2.96657e-09" ixy="0" ixz="0" iyy="2.96657e-09" iyz="0" izz="2.96657e-09" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_gimbal_47e56ef6.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
  </link>
  <joint name="stewart_ball_pitch" type="continuous">
    <parent link="stewart_gimbal_1" />
    <child link="stewart_gimbal_2" />
    <origin xyz="0 0 0" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0" friction="0" />
  </joint>
  <link name="stewart_gimbal_3">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.000303528" />
      <inertia ixx="2.96657e-09" ixy="0" ixz="0" iyy="2.96657e-09" iyz="0" izz="2.96657e-09" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_gimbal_47e56ef6.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
  </link>
  <joint name="stewart_ball_roll" type="continuous">
    <parent link="stewart_gimbal_2" />
    <child link="stewart_gimbal_3" />
    <origin xyz="0 0 0" rpy="0 0 0" />
    <axis xyz="1 0 0" />
    <dynamics damping="0" friction="0" />
  </joint>
  <link name="stewart_top">
    <inertial>
      <origin xyz="0 0 0.01500344" />
      <mass value="0.152215" />
      <inertia ixx="0.000725249" ixy="0" ixz="0" iyy="0.000725249" iyz="0" izz="0.00144733" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_top_20625d3d.obj" />
      </geometry>
      <material name="pla_shell" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_top_d3db05dd.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_top_aa19f0b7.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_top_8b4b5617.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_top_42e605f8.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_top_7cda1e4e.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/stewart_top_a88c3257.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/stewart_top_823c7942.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="stewart_top_mount" type="fixed">
    <parent link="stewart_gimbal_3" />
    <child link="stewart_top" />
    <origin xyz="-0.05353045 0.05945159 0" rpy="0 0 0" />
  </joint>
</robot>
