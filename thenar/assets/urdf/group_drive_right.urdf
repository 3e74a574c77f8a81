<?xml version='1.0' encoding='utf-8'?>
<robot name="group_drive_right">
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
      <origin xyz="0.00289763 0.0032637 0.06059334" />
      <mass value="0.0755508" />
      <inertia ixx="7.94181e-05" ixy="-5.77506e-07" ixz="-4.26197e-07" iyy="5.69027e-05" iyz="-9.38918e-06" izz="3.0328e-05" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/palm_e4cd2ad5.obj" />
      </geometry>
      <material name="pla_shell" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/palm_f512c7e5.obj" />
      </geometry>
      <material name="rubber" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/palm_598aa8a3.obj" />
      </geometry>
      <material name="pla_shell" />
    </visual>
    <visual>
      <geometry>
        <mesh filename="meshes/palm_b42ba1c8.obj" />
      </geometry>
      <material name="pla_dark" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/palm_4c3b18a8.obj" />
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
    <origin xyz="0.017 0.029 0.0577" rpy="0 0 0" />
    <axis xyz="-0.45876301 0.62830586 -0.62830586" />
    <dynamics damping="0" friction="0" />
    <limit lower="-0.17453293" upper="2.0943951" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="thumb_proximal">
    <inertial>
      <origin xyz="0 0 0.01076788" />
      <mass value="0.00681031" />
      <inertia ixx="7.52981e-07" ixy="0" ixz="0" iyy="7.33579e-07" iyz="0" izz="3.15469e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/thumb_proximal_b9eee4c6.obj" />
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
        <mesh filename="meshes/thumb_proximal_825d26b6.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="thumb_1" type="revolute">
    <parent link="thumb_knuckle" />
    <child link="thumb_proximal" />
    <origin xyz="0 0 0" rpy="-0.19507574 -0.78400856 -1.68192564" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <mimic joint="thumb_2" multiplier="0.83" />
    <limit lower="-0.08726646" upper="0.9424778" effort="1.29967651" velocity="6.20838548" />
  </joint>
  <link name="thumb_middle">
    <inertial>
      <origin xyz="0 0 0.01329451" />
      <mass value="0.00718573" />
      <inertia ixx="9.81613e-07" ixy="0" ixz="0" iyy="9.63969e-07" iyz="0" izz="3.16883e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/thumb_middle_bc44978b.obj" />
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
        <mesh filename="meshes/thumb_middle_baaacc9e.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="thumb_2" type="revolute">
    <parent link="thumb_proximal" />
    <child link="thumb_middle" />
    <origin xyz="0 0 0.0302" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="-0.08726646" upper="1.13446401" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="thumb_distal">
    <inertial>
      <origin xyz="0 0 0.01236092" />
      <mass value="0.00691458" />
      <inertia ixx="8.15611e-07" ixy="0" ixz="0" iyy="7.96061e-07" iyz="0" izz="2.69172e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/thumb_distal_423813fe.obj" />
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
        <mesh filename="meshes/thumb_distal_3e485aec.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="thumb_3" type="revolute">
    <parent link="thumb_middle" />
    <child link="thumb_distal" />
    <origin xyz="0 0 0.035" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <mimic joint="thumb_2" multiplier="1" />
    <limit lower="-0.08726646" upper="1.13446401" effort="1.0787315" velocity="7.47998251" />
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
    <dynamics damping="0" friction="0" />
    <limit lower="-0.34906585" upper="0.34906585" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="index_proximal">
    <inertial>
      <origin xyz="0 0 0.01546251" />
      <mass value="0.00751999" />
      <inertia ixx="1.23295e-06" ixy="0" ixz="0" iyy="1.21623e-06" iyz="0" izz="3.16972e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/index_proximal_ba5c3907.obj" />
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
        <mesh filename="meshes/index_proximal_f39f42a9.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="index_1" type="revolute">
    <parent link="index_knuckle" />
    <child link="index_proximal" />
    <origin xyz="0 0 0" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <mimic joint="index_2" multiplier="0.83" />
    <limit lower="0" upper="1.30899694" effort="1.29967651" velocity="6.20838548" />
  </joint>
  <link name="index_middle">
    <inertial>
      <origin xyz="0 0 0.01039238" />
      <mass value="0.00515726" />
      <inertia ixx="4.95997e-07" ixy="0" ixz="0" iyy="4.84445e-07" iyz="0" izz="1.94401e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/index_middle_02ed54c9.obj" />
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
        <mesh filename="meshes/index_middle_83438224.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="index_2" type="revolute">
    <parent link="index_proximal" />
    <child link="index_middle" />
    <origin xyz="0 0 0.0394" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="0" upper="1.57079633" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="index_distal">
    <inertial>
      <origin xyz="0 0 0.00781234" />
      <mass value="0.00449614" />
      <inertia ixx="3.02137e-07" ixy="0" ixz="0" iyy="2.90347e-07" iyz="0" izz="1.50522e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/index_distal_83f47608.obj" />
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
        <mesh filename="meshes/index_distal_dc15d0bd.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="index_3" type="revolute">
    <parent link="index_middle" />
    <child link="index_distal" />
    <origin xyz="0 0 0.0285" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <mimic joint="index_2" multiplier="1" />
    <limit lower="0" upper="1.57079633" effort="1.0787315" velocity="7.47998251" />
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
    <dynamics damping="0" friction="0" />
    <limit lower="-0.34906585" upper="0.34906585" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="middle_proximal">
    <inertial>
      <origin xyz="0 0 0.01684484" />
      <mass value="0.00839419" />
      <inertia ixx="1.56772e-06" ixy="0" ixz="0" iyy="1.54859e-06" iyz="0" izz="3.70524e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/middle_proximal_deb750db.obj" />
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
        <mesh filename="meshes/middle_proximal_40f72400.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="middle_1" type="revolute">
    <parent link="middle_knuckle" />
    <child link="middle_proximal" />
    <origin xyz="0 0 0" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <mimic joint="middle_2" multiplier="0.83" />
    <limit lower="0" upper="1.30899694" effort="1.29967651" velocity="6.20838548" />
  </joint>
  <link name="middle_middle">
    <inertial>
      <origin xyz="0 0 0.01138606" />
      <mass value="0.00575653" />
      <inertia ixx="6.26456e-07" ixy="0" ixz="0" iyy="6.13279e-07" iyz="0" izz="2.2771e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/middle_middle_ccd661ab.obj" />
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
        <mesh filename="meshes/middle_middle_c35b3ac6.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="middle_2" type="revolute">
    <parent link="middle_proximal" />
    <child link="middle_middle" />
    <origin xyz="0 0 0.0424" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="0" upper="1.57079633" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="middle_distal">
    <inertial>
      <origin xyz="0 0 0.00853934" />
      <mass value="0.00495856" />
      <inertia ixx="3.71796e-07" ixy="0" ixz="0" iyy="3.58408e-07" iyz="0" izz="1.73256e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/middle_distal_d6c33c13.obj" />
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
        <mesh filename="meshes/middle_distal_7cd53853.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="middle_3" type="revolute">
    <parent link="middle_middle" />
    <child link="middle_distal" />
    <origin xyz="0 0 0.0307" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <mimic joint="middle_2" multiplier="1" />
    <limit lower="0" upper="1.57079633" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="ring_metacarpal">
    <inertial>
      <origin xyz="0 -0.00023376 0.01002897" />
      <mass value="0.00470134" />
      <inertia ixx="7.6826e-07" ixy="0" ixz="0" iyy="7.24735e-07" iyz="-1.82751e-08" izz="3.35928e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/ring_metacarpal_68422d46.obj" />
      </geometry>
      <material name="pla_shell" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/ring_metacarpal_115d96ef.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="ring_palm" type="fixed">
    <parent link="palm" />
    <child link="ring_metacarpal" />
    <origin xyz="0 -0.0232 0.0805" rpy="0 0 0" />
  </joint>
  <link name="ring_proximal">
    <inertial>
      <origin xyz="0 0 0.0147122" />
      <mass value="0.00691688" />
      <inertia ixx="1.04635e-06" ixy="0" ixz="0" iyy="1.03149e-06" iyz="0" izz="2.79039e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/ring_proximal_9c6b59e2.obj" />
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
        <mesh filename="meshes/ring_proximal_d7512aea.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="ring_1" type="revolute">
    <parent link="ring_metacarpal" />
    <child link="ring_proximal" />
    <origin xyz="0 0 0.0342" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <mimic joint="ring_2" multiplier="0.83" />
    <limit lower="0" upper="1.30899694" effort="1.29967651" velocity="6.20838548" />
  </joint>
  <link name="ring_middle">
    <inertial>
      <origin xyz="0 0 0.00988216" />
      <mass value="0.00475036" />
      <inertia ixx="4.23813e-07" ixy="0" ixz="0" iyy="4.13523e-07" iyz="0" izz="1.71254e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/ring_middle_e0cdae85.obj" />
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
        <mesh filename="meshes/ring_middle_9f80191e.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="ring_2" type="revolute">
    <parent link="ring_proximal" />
    <child link="ring_middle" />
    <origin xyz="0 0 0.0377" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="0" upper="1.57079633" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="ring_distal">
    <inertial>
      <origin xyz="0 0 0.00740633" />
      <mass value="0.00415339" />
      <inertia ixx="2.59389e-07" ixy="0" ixz="0" iyy="2.48882e-07" iyz="0" izz="1.33279e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/ring_distal_aaf8b9d7.obj" />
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
        <mesh filename="meshes/ring_distal_55102e91.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="ring_3" type="revolute">
    <parent link="ring_middle" />
    <child link="ring_distal" />
    <origin xyz="0 0 0.0273" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <mimic joint="ring_2" multiplier="1" />
    <limit lower="0" upper="1.57079633" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="pinky_metacarpal">
    <inertial>
      <origin xyz="0 -0.00024095 0.01645891" />
      <mass value="0.00593453" />
      <inertia ixx="1.5057e-06" ixy="0" ixz="0" iyy="1.42967e-06" iyz="-3.26982e-08" izz="4.1572e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/pinky_metacarpal_3d8071ce.obj" />
      </geometry>
      <material name="pla_shell" />
    </visual>
    <collision>
      <geometry>
        <mesh filename="meshes/pinky_metacarpal_a5bf4dcc.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="pinky_palm" type="fixed">
    <parent link="palm" />
    <child link="pinky_metacarpal" />
    <origin xyz="0 -0.0475 0.0562" rpy="0 0 0" />
  </joint>
  <link name="pinky_proximal">
    <inertial>
      <origin xyz="0 0 0.01314124" />
      <mass value="0.00549892" />
      <inertia ixx="6.85632e-07" ixy="0" ixz="0" iyy="6.75124e-07" iyz="0" izz="1.94106e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/pinky_proximal_c47db9ea.obj" />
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
        <mesh filename="meshes/pinky_proximal_a9a1439e.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="pinky_1" type="revolute">
    <parent link="pinky_metacarpal" />
    <child link="pinky_proximal" />
    <origin xyz="0 0 0.0464" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <mimic joint="pinky_2" multiplier="0.83" />
    <limit lower="0" upper="1.30899694" effort="1.29967651" velocity="6.20838548" />
  </joint>
  <link name="pinky_middle">
    <inertial>
      <origin xyz="0 0 0.00878615" />
      <mass value="0.00377639" />
      <inertia ixx="2.79144e-07" ixy="0" ixz="0" iyy="2.71852e-07" iyz="0" izz="1.18927e-07" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/pinky_middle_0c2b9356.obj" />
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
        <mesh filename="meshes/pinky_middle_288e44e5.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="pinky_2" type="revolute">
    <parent link="pinky_proximal" />
    <child link="pinky_middle" />
    <origin xyz="0 0 0.034" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <limit lower="0" upper="1.57079633" effort="1.0787315" velocity="7.47998251" />
  </joint>
  <link name="pinky_distal">
    <inertial>
      <origin xyz="0 0 0.00659867" />
      <mass value="0.0033321" />
      <inertia ixx="1.74221e-07" ixy="0" ixz="0" iyy="1.6675e-07" iyz="0" izz="9.3809e-08" />
    </inertial>
    <visual>
      <geometry>
        <mesh filename="meshes/pinky_distal_5bdca411.obj" />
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
        <mesh filename="meshes/pinky_distal_9a3a5eab.obj" />
      </geometry>
    </collision>
  </link>
  <joint name="pinky_3" type="revolute">
    <parent link="pinky_middle" />
    <child link="pinky_distal" />
    <origin xyz="0 0 0.0246" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <dynamics damping="0.004" friction="0" />
    <mimic joint="pinky_2" multiplier="1" />
    <limit lower="0" upper="1.57079633" effort="1.0787315" velocity="7.47998251" />
  </joint>
</robot>
