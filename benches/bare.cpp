// The yardstick for `verify`: a Verilated core at full rate, with no checking.  bare FIRST STEP COUNT
// It takes COUNT stripes of 4096 inputs, from stripe FIRST on and STEP stripes apart, as a shard does.
// DRIVE puts the number `input` on the core's ports, and RESULT names one of its outputs.
#include <cstdio>
#include <cstdlib>

#include "Vcore.h"

int main(int, char** words) {
    VerilatedContext context;
    Vcore core(&context);
    const auto cycle = [&core] {
        core.clk = 0;
        core.eval();
        core.clk = 1;
        core.eval();
    };
    core.rst = 1;
    cycle();
    core.rst = 0;
    core.in_valid = core.out_ready = 1;
    uint64_t stripe = std::atoll(words[1]), sum = 0;
    for (long left = std::atol(words[3]); left > 0; --left, stripe += std::atoll(words[2])) {
        for (uint64_t input = stripe << 12; input >> 12 == stripe; ++input) {
            DRIVE;
            cycle();
            sum += core.RESULT;
        }
    }
    std::printf("%llu\n", static_cast<unsigned long long>(sum));
}
