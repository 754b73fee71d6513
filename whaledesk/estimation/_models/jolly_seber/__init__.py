"""The Jolly-Seber model of animals that differ: in being seen, in passing through, and in staying away."""
