#include "base/cpu.h"

#if PIT_ARCH_X86
#include <cpuid.h>

static gboolean has_lzcnt_and_movbe(void)
{
    unsigned eax, ebx, ecx, edx;

    return __get_cpuid(1, &eax, &ebx, &ecx, &edx) && (ecx & bit_MOVBE) &&
           __get_cpuid(0x80000001, &eax, &ebx, &ecx, &edx) && (ecx & bit_LZCNT);
}
#elif PIT_ARCH_ARM
#include <sys/auxv.h>
#endif

PitCpuLevel pit_cpu_level(void)
{
#if PIT_ARCH_X86
#define HAS __builtin_cpu_supports
    if (!HAS("avx2") || !HAS("bmi") || !HAS("bmi2") || !HAS("pclmul") || !has_lzcnt_and_movbe())
        return PIT_CPU_C;
    if (!HAS("vpclmulqdq"))
        return PIT_CPU_AVX2;
    if (!HAS("avx512bw") || !HAS("avx512cd") || !HAS("avx512dq") || !HAS("avx512vl") ||
        !HAS("avx512vbmi") || !HAS("avx512vbmi2") || !HAS("gfni"))
        return PIT_CPU_VPCLMUL;
    return PIT_CPU_AVX512;
#elif PIT_ARCH_ARM
    return getauxval(AT_HWCAP) & HWCAP_PMULL ? PIT_CPU_PMULL : PIT_CPU_NEON;
#else
    return PIT_CPU_C;
#endif
}

const char *pit_cpu_level_name(PitCpuLevel level)
{
    static const char *const names[] = { "c", PIT_ARCH_ARM ? "neon" : "avx2",
                                         PIT_ARCH_ARM ? "pmull" : "vpclmul", "avx512" };

    return names[level];
}
