"""Fails if slang has anything to say about a Verilog file."""

import sys

from pyslang.driver import CommandLineOptions, Driver

driver = Driver()
driver.addStandardArgs()
assert driver.parseCommandLine(
    f"slang -Wextra -Werror {sys.argv[1]}", CommandLineOptions()
)
assert driver.processOptions()
assert driver.parseAllSources()
assert driver.runFullCompilation()
