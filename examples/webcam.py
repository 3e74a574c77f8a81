"""Print the hand that a webcam, or a video file after the model, shows as JSON lines.

    python webcam.py hand_landmarker.task | thenar teleop - --gui

It needs `pip install mediapipe`, and that project's hand landmarker model.
"""

import json
import sys
import time

import cv2
import mediapipe as mp

vision = mp.tasks.vision
model = mp.tasks.BaseOptions(model_asset_path=sys.argv[1])
options = vision.HandLandmarkerOptions(model, running_mode=vision.RunningMode.VIDEO)
camera, stamp = cv2.VideoCapture(sys.argv[2] if len(sys.argv) > 2 else 0), 0

with vision.HandLandmarker.create_from_options(options) as landmarker:
    while (frame := camera.read())[0]:
        image = mp.Image(mp.ImageFormat.SRGB, cv2.cvtColor(frame[1], cv2.COLOR_BGR2RGB))
        stamp = max(round(1000 * time.monotonic()), stamp + 1)
        hands = landmarker.detect_for_video(image, stamp).hand_world_landmarks
        points = [[[point.x, point.y, point.z] for point in hand] for hand in hands]
        print(json.dumps({"timestamp_ms": stamp, "world_landmarks": points}), flush=True)
