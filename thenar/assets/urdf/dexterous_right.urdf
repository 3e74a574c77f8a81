<?xml version='1.0' encoding='utf-8'?>
<robot name="dexterous_right">
  <!-- Written by Thenar. The JSON file beside it closes the loops. -->
  <material name="forearm">
    <color rgba="0.95 0.93 0.88 1" />
  </material>
  <material name="pla_dark">
    <color rgba="0.27 0.29 0.33 1" />
  </material>
  <material name="pla_shell">
    <color rgba="0.95 0.93 0.88 1" />
  </material>
  <material name="rubber">
    <color rgba="0.13 0.58 0.62 1" />
  </material>
  <material name="pla">
    <color rgba="0.95 0.93 0.88 1" />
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
  <link name="palm">
    <inertial>
      <origin xyz="0.00288719 0.0032482 0.05923755" />
      <mass value="0.0776683" />
      <inertia ixx="8.37557e-05" ixy="-4.65908e-07" ixz="-3.00582e-07" iyy="6.00572e-05" iyz="-9.89013e-06" izz="3.1612e-05" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/palm_cb9e5c38.obj" />
      </geometry>
      <material name="pla_shell" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/palm_d27bbb76.obj" />
      </geometry>
      <material name="rubber" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/palm_13f26cd3.obj" />
      </geometry>
      <material name="pla_shell" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/palm_7d69c00b.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/palm_41fb807d.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="palm_mount" type="fixed">
    <parent link="forearm" />
    <child link="palm" />
    <origin xyz="0 0 0.146" rpy="0 0 0" />
  </joint>
  <link name="thumb_knuckle">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.00241006" />
      <inertia ixx="9.37495e-08" ixy="0" ixz="0" iyy="9.37495e-08" iyz="0" izz="9.37495e-08" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/thumb_knuckle_5127ceea.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
  </link>
  <joint name="thumb_abduction" type="revolute">
    <parent link="palm" />
    <child link="thumb_knuckle" />
    <origin xyz="0.015 0.029 0.055" rpy="0 0 0" />
    <axis xyz="-0.45876301 0.62830586 -0.62830586" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-0.6981317" upper="2.26892803" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="thumb_proximal">
    <inertial>
      <origin xyz="0 0 0.01355791" />
      <mass value="0.00798773" />
      <inertia ixx="1.15822e-06" ixy="0" ixz="0" iyy="1.13679e-06" iyz="0" izz="3.7923e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/thumb_proximal_14f25db1.obj" />
      </geometry>
      <material name="pla" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/thumb_proximal_e8a3e346.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/thumb_proximal_6baa40ec.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="thumb_1" type="revolute">
    <parent link="thumb_knuckle" />
    <child link="thumb_proximal" />
    <origin xyz="0 0 0" rpy="-0.19507574 -0.78400856 -1.68192564" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-0.52359878" upper="1.48352986" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="thumb_middle">
    <inertial>
      <origin xyz="0 0 0.01232543" />
      <mass value="0.00680828" />
      <inertia ixx="8.47293e-07" ixy="0" ixz="0" iyy="8.30247e-07" iyz="0" izz="2.97888e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/thumb_middle_0ea78535.obj" />
      </geometry>
      <material name="pla" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/thumb_middle_b159a27d.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/thumb_middle_ac32e324.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="thumb_2" type="revolute">
    <parent link="thumb_proximal" />
    <child link="thumb_middle" />
    <origin xyz="0 0 0.036" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-0.43633231" upper="1.48352986" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="thumb_distal">
    <inertial>
      <origin xyz="0 0 0.01160875" />
      <mass value="0.00665699" />
      <inertia ixx="7.29548e-07" ixy="0" ixz="0" iyy="7.10538e-07" iyz="0" izz="2.58634e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/thumb_distal_d9f85cc4.obj" />
      </geometry>
      <material name="rubber" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/thumb_distal_d4d9a678.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/thumb_distal_a95b8e22.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="thumb_3" type="revolute">
    <parent link="thumb_middle" />
    <child link="thumb_distal" />
    <origin xyz="0 0 0.033" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-0.43633231" upper="1.48352986" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="index_knuckle">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.00195947" />
      <inertia ixx="6.63976e-08" ixy="0" ixz="0" iyy="6.63976e-08" iyz="0" izz="6.63976e-08" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/index_knuckle_95319d2a.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
  </link>
  <joint name="index_abduction" type="revolute">
    <parent link="palm" />
    <child link="index_knuckle" />
    <origin xyz="0 0.0342 0.119" rpy="0 0 0" />
    <axis xyz="-1 0 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-0.43633231" upper="0.43633231" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="index_proximal">
    <inertial>
      <origin xyz="0 0 0.01381432" />
      <mass value="0.00691874" />
      <inertia ixx="9.7692e-07" ixy="0" ixz="0" iyy="9.61106e-07" iyz="0" izz="2.88609e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/index_proximal_a5343b5e.obj" />
      </geometry>
      <material name="pla" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/index_proximal_3170783f.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/index_proximal_c418f6f9.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="index_1" type="revolute">
    <parent link="index_knuckle" />
    <child link="index_proximal" />
    <origin xyz="0 0 0" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-0.34906585" upper="1.65806279" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="index_middle">
    <inertial>
      <origin xyz="0 0 0.00823097" />
      <mass value="0.00441746" />
      <inertia ixx="3.3059e-07" ixy="0" ixz="0" iyy="3.20059e-07" iyz="0" izz="1.61969e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/index_middle_7d9b707c.obj" />
      </geometry>
      <material name="pla" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/index_middle_7c163707.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/index_middle_1ef57815.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="index_2" type="revolute">
    <parent link="index_proximal" />
    <child link="index_middle" />
    <origin xyz="0 0 0.036" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-0.05235988" upper="1.91986218" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="index_distal">
    <inertial>
      <origin xyz="0 0 0.01147718" />
      <mass value="0.00560404" />
      <inertia ixx="5.72299e-07" ixy="0" ixz="0" iyy="5.58486e-07" iyz="0" izz="1.90007e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/index_distal_a1fbe264.obj" />
      </geometry>
      <material name="rubber" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/index_distal_fc988686.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/index_distal_7e680c09.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="index_3" type="revolute">
    <parent link="index_middle" />
    <child link="index_distal" />
    <origin xyz="0 0 0.024" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <mimic joint="index_2" multiplier="0.7" />
    <limit lower="-0.05235988" upper="1.91986218" effort="1.541045" velocity="5.23598776" />
  </joint>
  <link name="middle_knuckle">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.0020819" />
      <inertia ixx="7.34552e-08" ixy="0" ixz="0" iyy="7.34552e-08" iyz="0" izz="7.34552e-08" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/middle_knuckle_c813f718.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
  </link>
  <joint name="middle_abduction" type="revolute">
    <parent link="palm" />
    <child link="middle_knuckle" />
    <origin xyz="0 0.007 0.1233" rpy="0 0 0" />
    <axis xyz="1 0 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-0.43633231" upper="0.43633231" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="middle_proximal">
    <inertial>
      <origin xyz="0 0 0.01514534" />
      <mass value="0.00774974" />
      <inertia ixx="1.25214e-06" ixy="0" ixz="0" iyy="1.23402e-06" iyz="0" izz="3.38869e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/middle_proximal_272159ce.obj" />
      </geometry>
      <material name="pla" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/middle_proximal_b9c6d2c8.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/middle_proximal_cdf3424f.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="middle_1" type="revolute">
    <parent link="middle_knuckle" />
    <child link="middle_proximal" />
    <origin xyz="0 0 0" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-0.34906585" upper="1.65806279" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="middle_middle">
    <inertial>
      <origin xyz="0 0 0.00907406" />
      <mass value="0.00493488" />
      <inertia ixx="4.16321e-07" ixy="0" ixz="0" iyy="4.04324e-07" iyz="0" izz="1.90204e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/middle_middle_fbe1f88e.obj" />
      </geometry>
      <material name="pla" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/middle_middle_c2a36cd0.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/middle_middle_ea3b93cf.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="middle_2" type="revolute">
    <parent link="middle_proximal" />
    <child link="middle_middle" />
    <origin xyz="0 0 0.0389" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-0.05235988" upper="1.91986218" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="middle_distal">
    <inertial>
      <origin xyz="0 0 0.01245814" />
      <mass value="0.00618515" />
      <inertia ixx="7.0825e-07" ixy="0" ixz="0" iyy="6.92529e-07" iyz="0" izz="2.18774e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/middle_distal_058e6916.obj" />
      </geometry>
      <material name="rubber" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/middle_distal_3b4cf4d1.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/middle_distal_e84475c6.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="middle_3" type="revolute">
    <parent link="middle_middle" />
    <child link="middle_distal" />
    <origin xyz="0 0 0.0259" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <mimic joint="middle_2" multiplier="0.7" />
    <limit lower="-0.05235988" upper="1.91986218" effort="1.541045" velocity="5.23598776" />
  </joint>
  <link name="ring_metacarpal">
    <inertial>
      <origin xyz="0 -0.00022394 0.01084139" />
      <mass value="0.00490742" />
      <inertia ixx="8.52917e-07" ixy="0" ixz="0" iyy="8.07229e-07" iyz="-1.91679e-08" izz="3.52136e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/ring_metacarpal_21f1d819.obj" />
      </geometry>
      <material name="pla_shell" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/ring_metacarpal_7caea9a4.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="palm_fold" type="revolute">
    <parent link="palm" />
    <child link="ring_metacarpal" />
    <origin xyz="0 -0.0232 0.07888" rpy="0 0 0" />
    <axis xyz="0 0.70710678 0.70710678" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="0" upper="0.52359878" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="ring_knuckle">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.00184193" />
      <inertia ixx="5.98933e-08" ixy="0" ixz="0" iyy="5.98933e-08" iyz="0" izz="5.98933e-08" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/ring_knuckle_509448ea.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
  </link>
  <joint name="ring_abduction" type="revolute">
    <parent link="ring_metacarpal" />
    <child link="ring_knuckle" />
    <origin xyz="0 0 0.03582" rpy="0 0 0" />
    <axis xyz="1 0 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-0.43633231" upper="0.43633231" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="ring_proximal">
    <inertial>
      <origin xyz="0 0 0.0131621" />
      <mass value="0.00637386" />
      <inertia ixx="8.33327e-07" ixy="0" ixz="0" iyy="8.19249e-07" iyz="0" izz="2.54458e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/ring_proximal_3f4cab59.obj" />
      </geometry>
      <material name="pla" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/ring_proximal_c2a36cd0.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/ring_proximal_0c60f37e.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="ring_1" type="revolute">
    <parent link="ring_knuckle" />
    <child link="ring_proximal" />
    <origin xyz="0 0 0" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-0.34906585" upper="1.65806279" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="ring_middle">
    <inertial>
      <origin xyz="0 0 0.00777161" />
      <mass value="0.00405622" />
      <inertia ixx="2.80858e-07" ixy="0" ixz="0" iyy="2.71486e-07" iyz="0" izz="1.42053e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/ring_middle_f69cb4bc.obj" />
      </geometry>
      <material name="pla" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/ring_middle_07e69b97.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/ring_middle_6a13b234.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="ring_2" type="revolute">
    <parent link="ring_proximal" />
    <child link="ring_middle" />
    <origin xyz="0 0 0.0345" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-0.05235988" upper="1.91986218" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="ring_distal">
    <inertial>
      <origin xyz="0 0 0.01092223" />
      <mass value="0.00517616" />
      <inertia ixx="4.90258e-07" ixy="0" ixz="0" iyy="4.77958e-07" iyz="0" izz="1.68257e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/ring_distal_e082c553.obj" />
      </geometry>
      <material name="rubber" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/ring_distal_aa096467.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/ring_distal_cfa7bdf9.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="ring_3" type="revolute">
    <parent link="ring_middle" />
    <child link="ring_distal" />
    <origin xyz="0 0 0.0229" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <mimic joint="ring_2" multiplier="0.7" />
    <limit lower="-0.05235988" upper="1.91986218" effort="1.541045" velocity="5.23598776" />
  </joint>
  <link name="pinky_metacarpal">
    <inertial>
      <origin xyz="0 -0.00023329 0.01727099" />
      <mass value="0.00612943" />
      <inertia ixx="1.63877e-06" ixy="0" ixz="0" iyy="1.56003e-06" iyz="-3.38595e-08" izz="4.30345e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/pinky_metacarpal_1ebc27a2.obj" />
      </geometry>
      <material name="pla_shell" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/pinky_metacarpal_eea4c184.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="pinky_palm" type="fixed">
    <parent link="ring_metacarpal" />
    <child link="pinky_metacarpal" />
    <origin xyz="0 -0.0243 -0.0243" rpy="0 0 0" />
  </joint>
  <link name="pinky_knuckle">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.00151771" />
      <inertia ixx="4.33745e-08" ixy="0" ixz="0" iyy="4.33745e-08" iyz="0" izz="4.33745e-08" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/pinky_knuckle_ac09318a.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
  </link>
  <joint name="pinky_abduction" type="revolute">
    <parent link="pinky_metacarpal" />
    <child link="pinky_knuckle" />
    <origin xyz="0 0 0.04802" rpy="0 0 0" />
    <axis xyz="1 0 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-0.43633231" upper="0.43633231" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="pinky_proximal">
    <inertial>
      <origin xyz="0 0 0.01169005" />
      <mass value="0.00505148" />
      <inertia ixx="5.42121e-07" ixy="0" ixz="0" iyy="5.32179e-07" iyz="0" izz="1.76304e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/pinky_proximal_41e8aa45.obj" />
      </geometry>
      <material name="pla" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/pinky_proximal_8fa6da9b.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/pinky_proximal_c092926e.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="pinky_1" type="revolute">
    <parent link="pinky_knuckle" />
    <child link="pinky_proximal" />
    <origin xyz="0 0 0" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-0.34906585" upper="1.65806279" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="pinky_middle">
    <inertial>
      <origin xyz="0 0 0.00696715" />
      <mass value="0.0032495" />
      <inertia ixx="1.89396e-07" ixy="0" ixz="0" iyy="1.82716e-07" iyz="0" izz="9.94458e-08" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/pinky_middle_4ee2f310.obj" />
      </geometry>
      <material name="pla" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/pinky_middle_d7bdab08.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/pinky_middle_f69e9a81.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="pinky_2" type="revolute">
    <parent link="pinky_proximal" />
    <child link="pinky_middle" />
    <origin xyz="0 0 0.031" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-0.05235988" upper="1.91986218" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="pinky_distal">
    <inertial>
      <origin xyz="0 0 0.00972948" />
      <mass value="0.0041364" />
      <inertia ixx="3.24551e-07" ixy="0" ixz="0" iyy="3.15842e-07" iyz="0" izz="1.17985e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/pinky_distal_a68d41e7.obj" />
      </geometry>
      <material name="rubber" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/pinky_distal_34a2716b.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/pinky_distal_434cac0d.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="pinky_3" type="revolute">
    <parent link="pinky_middle" />
    <child link="pinky_distal" />
    <origin xyz="0 0 0.0208" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <mimic joint="pinky_2" multiplier="0.7" />
    <limit lower="-0.05235988" upper="1.91986218" effort="1.541045" velocity="5.23598776" />
  </joint>
</robot>
