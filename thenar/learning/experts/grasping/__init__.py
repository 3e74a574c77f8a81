"""The steps of the Grasp expert: where the hand can be, which grips fit, and which of them hold."""
