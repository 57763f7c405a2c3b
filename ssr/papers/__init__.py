"""What is particular to the five papers.

Chapter 3 has `general_forms`, Chapter 5 `records`, and Chapter 6 `ranked_sets` and `modified_ml`.
Chapter 4 is `ssr.sequential`, and Chapter 7 is the families `gamma` and `power`.
"""
