"""The parts of `core` that the add-on may import besides the public names.

These modules only pass names on. They are not public: any release may change them.
"""
