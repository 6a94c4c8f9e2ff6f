"""The user's options, set, detections and model, checked and made ready to fit."""
