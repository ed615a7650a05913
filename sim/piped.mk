# Builds the harness for a core in another process. OBJCACHE may name a compiler cache, as it does for Verilator.
harness: harness.o piped_device.o
	$(CXX) $^ -o $@

%.o: %.cpp
	$(OBJCACHE) $(CXX) -std=c++14 -c $< -o $@
