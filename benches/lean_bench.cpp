// A minimal Verilator testbench, for timing. It feeds noise to the core and sums the outputs.
// usage: bench CLOCKS [VCD]. Prints the seconds that the clocks took, and then the sum.
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <random>
#include <vector>

#include "Vfft.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

int main(int, char** arguments) {
  const long clocks = atol(arguments[1]);
  constexpr long LANES = sizeof(std::declval<Vfft>().in_re) / 2, BEATS = 1 << 16;
  std::vector<int16_t> noise(2 * LANES * BEATS);
  std::mt19937 random;
  for (auto& sample : noise) sample = int16_t(random()) / 2;

  VerilatedContext context;
  context.traceEverOn(VM_TRACE);
  Vfft core{&context};
#if VM_TRACE
  VerilatedVcdC vcd;
  core.trace(&vcd, 99);
  vcd.open(arguments[2]);
#endif

  unsigned sum = 0;
  const auto start = std::chrono::steady_clock::now();
  for (long clock = 0; clock < clocks; clock++) {
    core.rst = clock == 0;
    core.in_valid = 1;
    std::memcpy(&core.in_re, &noise[clock % BEATS * 2 * LANES], 2 * LANES);
    std::memcpy(&core.in_im, &noise[(clock % BEATS * 2 + 1) * LANES], 2 * LANES);
    for (int level = 0; level < 2; level++) {
      core.clk = level;
      core.eval();
#if VM_TRACE
      vcd.dump(uint64_t(10 * clock + 5 * level));
#endif
    }
    uint16_t re, im;
    std::memcpy(&re, &core.out_re, 2);
    std::memcpy(&im, &core.out_im, 2);
    if (core.out_valid) sum += re ^ im;
  }
#if VM_TRACE
  vcd.close();
#endif
  const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
  printf("%f %u\n", took.count(), sum);
}
