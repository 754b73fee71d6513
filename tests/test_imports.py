import graphlib

import grimp


def test_no_module_imports_itself_by_way_of_others():
    """Imports inside functions, and those only for type checking, count too."""
    graph = grimp.build_graph("whaledesk", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert "whaledesk.ui.manual.window" in imports["whaledesk.ui.shell.help"]
    graphlib.TopologicalSorter(imports).prepare()  # its CycleError names the circle
