"""Trains the matcher from a folder of photos and a label file. Only the network modules here need PyTorch."""
