// Chooses the vector instructions for this processor, in place of Highway's shared library.
//
// On x86 that library calibrates a timer when it is loaded, which would cost every connection
// 3 ms.  The kernels need only these two functions of it.  They are hidden from the rest of the
// server, and with them the linker drops the library.  The tests link the library instead, as it
// lets them try each target in turn.
#include <hwy/targets.h>

#if HWY_ARCH_X86

namespace hwy
{

ChosenTarget &
GetChosenTarget()
{
	static ChosenTarget chosen;
	return chosen;
}

// Each target needs all the instructions of the one before.  These builtins also ask whether
// the operating system saves the wider registers.
int64_t
SupportedTargets()
{
	int64_t targets = HWY_STATIC_TARGET;
	if (!__builtin_cpu_supports("ssse3"))
		return targets;
	targets |= HWY_SSSE3;
	if (!__builtin_cpu_supports("sse4.2") || !__builtin_cpu_supports("pclmul") ||
	    !__builtin_cpu_supports("aes"))
		return targets;
	targets |= HWY_SSE4;

	// Every processor with these has F16C and LZCNT, for which some compilers have no test.
	if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi") ||
	    !__builtin_cpu_supports("bmi2") || !__builtin_cpu_supports("fma"))
		return targets;
	targets |= HWY_AVX2;
	if (!__builtin_cpu_supports("avx512f") || !__builtin_cpu_supports("avx512vl") ||
	    !__builtin_cpu_supports("avx512dq") || !__builtin_cpu_supports("avx512bw") ||
	    !__builtin_cpu_supports("avx512cd"))
		return targets;
	return targets | HWY_AVX3;
}

} // namespace hwy

#endif
