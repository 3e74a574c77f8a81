<?xml version='1.0' encoding='utf-8'?>
<robot name="three_finger">
  <!-- Written by Thenar. The JSON file beside it closes the loops. -->
  <material name="pla_shell">
    <color rgba="0.95 0.93 0.88 1" />
  </material>
  <material name="pla_dark">
    <color rgba="0.27 0.29 0.33 1" />
  </material>
  <material name="pla">
    <color rgba="0.95 0.93 0.88 1" />
  </material>
  <material name="rubber">
    <color rgba="0.13 0.58 0.62 1" />
  </material>
  <link name="palm">
    <inertial>
      <origin xyz="-0.017 0 0.04412073" />
      <mass value="0.0221368" />
      <inertia ixx="1.933e-05" ixy="0" ixz="0" iyy="1.68811e-05" iyz="0" izz="3.97736e-06" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/palm_4ca37819.obj" />
      </geometry>
      <material name="pla_shell" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/palm_d45a2742.obj" />
      </geometry>
    </collision>
  </link>
  <link name="index_knuckle">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.00136349" />
      <inertia ixx="3.62806e-08" ixy="0" ixz="0" iyy="3.62806e-08" iyz="0" izz="3.62806e-08" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/index_knuckle_615233e9.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
  </link>
  <joint name="index_swing" type="revolute">
    <parent link="palm" />
    <child link="index_knuckle" />
    <origin xyz="0 -0.013 0.082" rpy="0 0 -0.060204" />
    <axis xyz="0 0 1" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-0.46339478" upper="0.58380278" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="index_proximal">
    <inertial>
      <origin xyz="0 0 0.0144929" />
      <mass value="0.00397893" />
      <inertia ixx="4.95052e-07" ixy="0" ixz="0" iyy="4.90149e-07" iyz="0" izz="1.0299e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/index_proximal_6ada5d75.obj" />
      </geometry>
      <material name="pla" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/index_proximal_c527a0c6.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/index_proximal_bb102856.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="index_1" type="revolute">
    <parent link="index_knuckle" />
    <child link="index_proximal" />
    <origin xyz="0 0 0" rpy="0 1.63155433 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-0.58435678" upper="1.51003833" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="index_middle">
    <inertial>
      <origin xyz="0 0 0.0085726" />
      <mass value="0.00268591" />
      <inertia ixx="1.68479e-07" ixy="0" ixz="0" iyy="1.64702e-07" iyz="0" izz="6.58668e-08" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/index_middle_cd16ddc4.obj" />
      </geometry>
      <material name="pla" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/index_middle_c527a0c6.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/index_middle_057e58e8.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="index_2" type="revolute">
    <parent link="index_proximal" />
    <child link="index_middle" />
    <origin xyz="0 0 0.035" rpy="0 0.538963 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-0.538963" upper="1.38089918" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="index_distal">
    <inertial>
      <origin xyz="0 0 0.01114689" />
      <mass value="0.0047525" />
      <inertia ixx="3.81223e-07" ixy="0" ixz="0" iyy="3.67417e-07" iyz="0" izz="1.63234e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/index_distal_00ad92fb.obj" />
      </geometry>
      <material name="rubber" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/index_distal_c527a0c6.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/index_distal_f7998aec.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="index_fixed" type="fixed">
    <parent link="index_middle" />
    <child link="index_distal" />
    <origin xyz="0 0 0.023" rpy="0 0.26179939 0" />
  </joint>
  <link name="middle_knuckle">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.00136349" />
      <inertia ixx="3.62806e-08" ixy="0" ixz="0" iyy="3.62806e-08" iyz="0" izz="3.62806e-08" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/middle_knuckle_615233e9.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
  </link>
  <joint name="middle_swing" type="revolute">
    <parent link="palm" />
    <child link="middle_knuckle" />
    <origin xyz="0 0.013 0.082" rpy="0 0 0.095363" />
    <axis xyz="0 0 1" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-0.61896178" upper="0.42823578" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="middle_proximal">
    <inertial>
      <origin xyz="0 0 0.01746976" />
      <mass value="0.00462544" />
      <inertia ixx="7.5994e-07" ixy="0" ixz="0" iyy="7.54474e-07" iyz="0" izz="1.21552e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/middle_proximal_bd01b73d.obj" />
      </geometry>
      <material name="pla" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/middle_proximal_c527a0c6.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/middle_proximal_59ef1e39.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="middle_1" type="revolute">
    <parent link="middle_knuckle" />
    <child link="middle_proximal" />
    <origin xyz="0 0 0" rpy="0 1.47543833 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-0.42824078" upper="1.66615433" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="middle_middle">
    <inertial>
      <origin xyz="0 0 0.00808285" />
      <mass value="0.00257816" />
      <inertia ixx="1.51275e-07" ixy="0" ixz="0" iyy="1.47592e-07" iyz="0" izz="6.27732e-08" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/middle_middle_4309a827.obj" />
      </geometry>
      <material name="pla" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/middle_middle_c527a0c6.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/middle_middle_a69da3e9.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="middle_2" type="revolute">
    <parent link="middle_proximal" />
    <child link="middle_middle" />
    <origin xyz="0 0 0.041" rpy="0 0.900223 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-0.900223" upper="1.01963918" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="middle_distal">
    <inertial>
      <origin xyz="0 0 0.0114193" />
      <mass value="0.00559197" />
      <inertia ixx="5.20827e-07" ixy="0" ixz="0" iyy="4.68531e-07" iyz="0" izz="2.19074e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/middle_distal_1d95a06a.obj" />
      </geometry>
      <material name="rubber" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/middle_distal_c527a0c6.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/middle_distal_82543a7d.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="middle_fixed" type="fixed">
    <parent link="middle_middle" />
    <child link="middle_distal" />
    <origin xyz="0 0 0.022" rpy="0 0.26179939 0" />
  </joint>
  <link name="thumb_knuckle">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.00136349" />
      <inertia ixx="3.62806e-08" ixy="0" ixz="0" iyy="3.62806e-08" iyz="0" izz="3.62806e-08" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/thumb_knuckle_615233e9.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
  </link>
  <joint name="thumb_swing" type="revolute">
    <parent link="palm" />
    <child link="thumb_knuckle" />
    <origin xyz="0 0 0" rpy="-3.12991945 0.78533003 0.01650878" />
    <axis xyz="0 0 1" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-0.77372416" upper="0.79707216" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="thumb_proximal">
    <inertial>
      <origin xyz="0 0 0.01945762" />
      <mass value="0.00505644" />
      <inertia ixx="9.82065e-07" ixy="0" ixz="0" iyy="9.76225e-07" iyz="0" izz="1.33927e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/thumb_proximal_51d3a073.obj" />
      </geometry>
      <material name="pla" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/thumb_proximal_c527a0c6.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/thumb_proximal_2c5c9d00.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="thumb_fixed" type="fixed">
    <parent link="thumb_knuckle" />
    <child link="thumb_proximal" />
    <origin xyz="0 0 0" rpy="0 1.57079633 0" />
  </joint>
  <link name="thumb_middle">
    <inertial>
      <origin xyz="0 0 0.01498853" />
      <mass value="0.00408668" />
      <inertia ixx="5.33912e-07" ixy="0" ixz="0" iyy="5.28916e-07" iyz="0" izz="1.06084e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/thumb_middle_a5ac5605.obj" />
      </geometry>
      <material name="pla" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/thumb_middle_c527a0c6.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/thumb_middle_35a709c7.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="thumb_1" type="revolute">
    <parent link="thumb_proximal" />
    <child link="thumb_middle" />
    <origin xyz="0 0 0.045" rpy="0 1.15748 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-1.15748" upper="0.58784925" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="thumb_distal">
    <inertial>
      <origin xyz="0 0 0.01723812" />
      <mass value="0.00737313" />
      <inertia ixx="8.56746e-07" ixy="0" ixz="0" iyy="7.59003e-07" iyz="0" izz="3.94273e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/thumb_distal_fc19ae81.obj" />
      </geometry>
      <material name="rubber" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/thumb_distal_c527a0c6.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/thumb_distal_28e7f1ff.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="thumb_2" type="revolute">
    <parent link="thumb_middle" />
    <child link="thumb_distal" />
    <origin xyz="0 0 0.036" rpy="0 1.124633 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-1.124633" upper="0.62069625" effort="1.0787315" velocity="7.47998251" />
  </joint>
</robot>
