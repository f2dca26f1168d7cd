import gc


def pytest_collection_finish():
    """Or each full collection visits all the tests, and all of Qt's and numpy's bindings."""
    gc.freeze()
