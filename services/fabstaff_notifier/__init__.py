"""The notifier: plans in, diffs out."""
