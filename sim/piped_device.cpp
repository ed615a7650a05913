// The device of harness.cpp for a core in another process: `sh simulate.sh [WAVEFORM.vcd]`, which runs piped.vhd.
// It learns the core's ports from shape.txt, so a compiler cache can keep it for every core.
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <cstdlib>

#include "device.h"

namespace {

uint8_t clk, rst, ce, in_valid, out_ready, in_ready, out_valid, padded;
// In the order of the lines.
std::vector<Port> inputs, outputs;
FILE *requests, *replies;
pid_t simulator;

[[noreturn]] void fail(const char* fault) {
    std::fprintf(stderr, "%s\n", fault);
    std::exit(1);
}

int number(FILE* shape) {
    int value;
    if (std::fscanf(shape, "%d", &value) != 1) fail("shape.txt is cut short");
    return value;
}

void read_ports(FILE* shape, std::vector<Port>& all, std::vector<Port>& own, std::vector<Port>& sides) {
    for (int count = number(shape); count > 0; --count) {
        const int width = number(shape), beats = number(shape);
        all.push_back({new uint32_t[(width + 31) / 32](), width, beats});
        (number(shape) ? sides : own).push_back(all.back());
    }
}

void start(const char* waveform) {
    int down[2], up[2];
    if (pipe(down) != 0 || pipe(up) != 0 || (simulator = fork()) < 0) fail("the simulator cannot be started");
    if (simulator == 0) {
        dup2(down[0], STDIN_FILENO);
        dup2(up[1], STDOUT_FILENO);
        for (int end : {down[0], down[1], up[0], up[1]}) close(end);
        execl("/bin/sh", "sh", "simulate.sh", waveform, static_cast<char*>(nullptr));
        _exit(127);
    }
    close(down[0]);
    close(up[1]);
    requests = fdopen(down[1], "w");
    replies = fdopen(up[0], "r");
    std::signal(SIGPIPE, SIG_IGN);
}

// An unknown level counts as a random one, so a core fails if one reaches its handshake or a result.
bool next_level() {
    const int level = std::getc(replies);
    return level == '1' || (level != '0' && std::rand() % 2);
}

// Passes on whatever else the simulator says, such as its warnings.
void await_reply() {
    for (int letter; (letter = std::getc(replies)) != '=';) {
        for (; letter != '\n'; letter = std::getc(replies)) {
            if (letter == EOF) fail("the simulator stopped");
            std::fputc(letter, stderr);
        }
        std::fputc('\n', stderr);
    }
}

}  // namespace

Device open_device(unsigned seed, const char* waveform) {
    std::srand(seed);
    FILE* shape = std::fopen("shape.txt", "r");
    if (!shape) fail("shape.txt is missing");
    const auto flag = [shape] { return number(shape) != 0; };
    Device device{flag(), flag(), flag(), flag(), number(shape), number(shape), number(shape),
                  clk, rst, ce, in_valid, in_ready, out_valid, out_ready, padded, {}, {}, {}, {}};
    read_ports(shape, inputs, device.inputs, device.sides_in);
    read_ports(shape, outputs, device.outputs, device.sides_out);
    std::fclose(shape);
    start(waveform);
    return device;
}

void settle() {
    for (uint8_t level : {clk, rst, ce, in_valid, out_ready}) std::putc('0' + level, requests);
    for (const Port& port : inputs) {
        const uint32_t* limbs = static_cast<uint32_t*>(port.place);
        for (int at = port.width; at-- > 0;) std::putc('0' + (limbs[at / 32] >> at % 32 & 1), requests);
    }
    std::putc('\n', requests);
    std::fflush(requests);

    await_reply();
    for (uint8_t* level : {&in_ready, &out_valid, &padded}) *level = next_level();
    for (const Port& port : outputs) {
        uint32_t* limbs = static_cast<uint32_t*>(port.place);
        std::fill_n(limbs, (port.width + 31) / 32, 0);
        for (int at = port.width; at-- > 0;) limbs[at / 32] = limbs[at / 32] << 1 | next_level();
    }
    std::getc(replies);
}

void close_device() {
    std::fclose(requests);
    for (int letter; (letter = std::getc(replies)) != EOF;) std::fputc(letter, stderr);
    waitpid(simulator, nullptr, 0);
}
