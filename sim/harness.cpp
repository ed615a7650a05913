// Drives a simulated core through its ports alone:  harness SEED [WAVEFORM.vcd]
//
// It takes blocks of samples on its standard input, and answers each on its standard output once it has read all of it.
//   block:   count, whether it is rough, seed;  then the values of each input
//   answer:  results, resets, length of the fault;  the results before each reset;  the fault;  the values of each output
// Numbers have 32 bits, and values take `bytes_for` their bits. All are little-endian.
//
// Every block starts with a reset. In a rough one, stretches at full rate alternate with stretches of gaps and
// back-pressure, and now and then a reset drops the samples in flight, which are then sent again. Any other runs at
// full rate. A breach of the handshake or the stated timing is a fault, and ends the block.
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <string>

#include "device.h"

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "values are copied byte by byte");

namespace {

using Bytes = std::vector<uint8_t>;

const char* const STRAY_SIDE_BAND = "a side-band did not stay with its sample";

// With sizes that the compiler knows, the usual copies are single moves.
inline __attribute__((always_inline)) void copy(void* to, const void* from, std::size_t size) {
    if (size == 2) std::memcpy(to, from, 2);
    else if (size == 4) std::memcpy(to, from, 4);
    else if (size == 1) std::memcpy(to, from, 1);
    else std::memcpy(to, from, size);
}

// A port's value for each sample of a block.
struct Column {
    Port port;
    std::size_t size;
    Bytes values;
};

std::vector<Column> columns(const std::vector<Port>& ports, std::size_t count) {
    std::vector<Column> all;
    for (const Port& port : ports) {
        const std::size_t size = bytes_for(port.width * port.beats);
        all.push_back({port, size, Bytes(count * size)});
    }
    return all;
}

Bytes levels(const std::vector<Port>& ports) {
    Bytes all;
    for (const Port& port : ports) {
        const uint8_t* place = static_cast<uint8_t*>(port.place);
        all.insert(all.end(), place, place + bytes_for(port.width));
    }
    return all;
}

class Bench {
  public:
    std::vector<Column> inputs, outputs;
    std::vector<uint32_t> resets;
    long received = 0;

    Bench(const Device& core, long count, uint64_t seed, long& cycle)
        : inputs(columns(core.inputs, count)), outputs(columns(core.outputs, count)), core(core), count(count),
          state(seed), cycle(cycle) {}

    // Returns what went wrong, or nothing.
    std::string run(bool is_rough) {
        if (!core.clocked) {
            for (; sent < count; ++sent) {
                drive();
                settle();
                collect();
            }
            return "";
        }
        reset_at = cycle + 1 + core.latency / 2;
        std::string fault = reset();
        if (fault.empty() && !is_rough) fault = at_full_rate();
        for (long idle = 0; fault.empty() && (received < count || idle++ < core.latency + core.interval + 8);) {
            if (is_rough && cycle == reset_at) fault = reset();
            if (fault.empty()) fault = step(is_rough);
        }
        return fault.empty() ? "" : fault + " in cycle " + std::to_string(cycle);
    }

  private:
    struct Flight {
        long taken;
        Bytes sides;
    };
    const Device core;
    const long count, stretch = 40 + 2 * core.latency / (core.interval > 1 ? core.interval : 1);
    uint64_t state;
    long& cycle;
    std::deque<Flight> flying;
    Bytes stalled;
    bool offering = false;
    int beat = 0;
    long sent = 0, last_taken = -1, last_stall = -1, last_gap = -1, last_progress = 0, reset_at = 0, reset_after = 0;

    // The high bits of Knuth's linear congruential generator.
    uint32_t random() { return (state = state * 6364136223846793005u + 1442695040888963407u) >> 33; }

    void scramble(const std::vector<Port>& ports) {
        for (const Port& port : ports) {
            uint8_t* place = static_cast<uint8_t*>(port.place);
            for (int left = port.width; left > 0; left -= 8) *place++ = random() >> 8 & (left < 8 ? (1 << left) - 1 : 255);
        }
    }

    // A serial port gets the bit of this beat. The others count only with the last beat, and keep what they had before.
    inline __attribute__((always_inline)) void drive() {
        const int later = core.beats - 1 - beat;
        for (const Column& input : inputs) {
            const uint8_t* value = input.values.data() + sent * input.size;
            if (input.port.beats > 1) *static_cast<uint8_t*>(input.port.place) = value[later / 8] >> later % 8 & 1;
            else if (later == 0) copy(input.port.place, value, input.size);
        }
    }

    inline __attribute__((always_inline)) void collect() {
        for (Column& output : outputs) copy(output.values.data() + received * output.size, output.port.place, output.size);
        ++received;
    }

    // Junk on every input, in a cycle whose edge must change nothing but a reset.
    void scramble() {
        core.ce = !core.enabled || random() % 2;
        core.in_valid = random() % 2;
        core.out_ready = random() % 2;
        scramble(core.inputs);
        scramble(core.sides_in);
    }

    void edge() {
        core.clk = 1;
        settle();
        core.clk = 0;
    }

    void pause() {
        scramble();
        core.ce = 0;
        settle();
        edge();
    }

    // AXI4-Stream asks for out_valid to be low on both sides of the edge.
    std::string reset() {
        flying.clear();
        resets.push_back(sent = received);
        core.clk = 0;
        core.rst = 1;
        scramble();
        settle();
        last_gap = last_progress = cycle;
        const bool valid_before = core.out_valid;
        edge();
        if (core.quiet_in_reset && (valid_before || core.out_valid)) return "m_axis_tvalid is high during a reset,";
        ++cycle;
        core.rst = 0;
        offering = false;
        beat = 0;
        stalled.clear();
        reset_after = received + stretch + random() % (8 * stretch);
        return "";
    }

    // With no gap and no stall, every transfer has its cycle.
    std::string at_full_rate() {
        core.ce = core.out_ready = 1;
        const bool has_sides = !core.sides_in.empty();
        const long first_taken = cycle + core.beats - 1;
        for (long next_taken = first_taken, next_result = first_taken + core.latency; received < count; ++cycle) {
            core.in_valid = sent < count;
            if (sent < count) drive();
            if (has_sides) scramble(core.sides_in);
            settle();
            if (core.out_valid != (cycle == next_result))
                return std::string("at full rate a result comes ") + (core.out_valid ? "early" : "late or never") + ",";
            if (core.out_valid) {
                if (!core.padded) return "a result is not extended through its last byte";
                if (has_sides && levels(core.sides_out) != flying.front().sides) return STRAY_SIDE_BAND;
                if (has_sides) flying.pop_front();
                collect();
                next_result += core.interval;
            }
            const bool is_taken = core.in_valid && core.in_ready && ++beat == core.beats;
            if (is_taken != (core.in_valid && cycle == next_taken))
                return std::string("at full rate a sample is taken ") + (is_taken ? "early" : "late or never") + ",";
            if (is_taken) {
                if (has_sides) flying.push_back({cycle, levels(core.sides_in)});
                ++sent;
                beat = 0;
                next_taken += core.interval;
            }
            edge();
        }
        last_progress = cycle;
        return "";
    }

    std::string step(bool is_rough) {
        // The first samples are calm, to measure the timing; a short run must meet the rough ones too.
        const bool rough = is_rough && received >= 2 && (received / stretch) % 2 == 0;
        const bool ready = !core.stalls || !rough || random() % 3 != 0;
        offering = offering || (sent < count && (!rough || random() % (2 + core.interval / core.beats) < 2));
        while (core.enabled && rough && random() % 3 == 0) pause();
        // The side-bands get new values in every cycle, and must come back with the sample's result.
        scramble();
        core.ce = 1;
        core.in_valid = offering;
        core.out_ready = ready;
        if (offering) drive();
        settle();

        if (!stalled.empty() && (!core.out_valid || levels(core.outputs) != stalled)) return "a stalled result changed";
        stalled = core.out_valid && !ready ? levels(core.outputs) : Bytes();
        if (!ready) last_stall = cycle;
        if (!offering) last_gap = cycle;
        if (core.out_valid && flying.empty()) return "out_valid rose with no sample in flight";
        if (core.out_valid && ready) {
            const long taken = flying.front().taken;
            if (last_stall + 1 < taken && cycle - taken != core.latency)
                return differs("latency", cycle - taken, core.latency);
            if (levels(core.sides_out) != flying.front().sides) return STRAY_SIDE_BAND;
            if (!core.padded) return "a result is not extended through its last byte";
            collect();
            flying.pop_front();
            last_progress = cycle;
            if (received == reset_after) reset_at = cycle + 1 + random() % (core.latency + core.beats);
        }
        const bool transfer = offering && core.in_ready;
        if (transfer && ++beat == core.beats) {
            const bool full_rate = last_stall + 1 < last_taken && last_gap < last_taken;
            if (full_rate && cycle - last_taken != core.interval)
                return differs("interval", cycle - last_taken, core.interval);
            flying.push_back({last_taken = cycle, levels(core.sides_in)});
            ++sent;
            beat = 0;
        }
        offering = offering && !transfer;
        if (cycle - last_progress > 40 * (core.latency + core.interval) + 1000) return "the core has stopped giving results";
        edge();
        ++cycle;
        return "";
    }

    static std::string differs(const std::string& figure, long seen, long stated) {
        return "the " + figure + " is " + std::to_string(seen) + ", not the manifest's " + std::to_string(stated) + ",";
    }
};

}  // namespace

int main(int count, char** words) {
    // Whatever the core itself prints goes to standard error.
    FILE* answers = fdopen(dup(STDOUT_FILENO), "wb");
    dup2(STDERR_FILENO, STDOUT_FILENO);
    const char* waveform = count > 2 ? words[2] : nullptr;
    const Device core = open_device(std::strtoul(words[1], nullptr, 10), waveform);
    long cycle = 0;
    for (uint32_t block[3]; std::fread(block, sizeof block, 1, stdin) == 1;) {
        // Only a waveform ties the blocks' cycles together.
        if (!waveform) cycle = 0;
        Bench bench(core, block[0], block[2], cycle);
        for (Column& input : bench.inputs) {
            if (std::fread(input.values.data(), input.size, block[0], stdin) != block[0]) return 1;
        }
        const std::string fault = bench.run(block[1]);
        const uint32_t lengths[] = {uint32_t(bench.received), uint32_t(bench.resets.size()), uint32_t(fault.size())};
        std::fwrite(lengths, sizeof lengths, 1, answers);
        std::fwrite(bench.resets.data(), sizeof(uint32_t), lengths[1], answers);
        std::fputs(fault.c_str(), answers);
        for (const Column& output : bench.outputs) std::fwrite(output.values.data(), output.size, lengths[0], answers);
        std::fflush(answers);
    }
    close_device();
}
