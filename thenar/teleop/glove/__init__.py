"""The thumb tracker and the flex glove."""
