"""What the add-on may use of `core` beyond the public names. It imports nothing else.

These modules only pass names on. They are not public: any release may change them.
"""
