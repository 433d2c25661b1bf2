def scale():
    return 2.0
