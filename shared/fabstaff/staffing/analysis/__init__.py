"""Questions about a published plan: what-if, hiring advice and cross-training."""
