# Builds the harness around a Verilated core. Reading Verilator's headers is most of the work for a small core,
# so device.cpp joins the generated sources, which are compiled as one file.
VM_SUPPORT_FAST += device
include Vcore.mk

OPT_GLOBAL = $(RUNTIME_OPT)
OPT_FAST = $(CORE_OPT)
harness.o: OPT_FAST = -O1
