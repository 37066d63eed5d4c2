"""Demand as planners keep it and offices publish it: long or wide, by age, and for many years and regions."""
