"""The log: who changed what, and what that did to the operators."""
