/* Builds the step of sweep_lanes.h for each instruction set, and picks one at run time. */
#include "sweep.h"

#include <string.h>

#if defined(__GNUC__) && !defined(SES_PLAIN_C)
#define ALWAYS_INLINE inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 16")
#else
#define ALWAYS_INLINE inline
#define UNROLLED
#endif

typedef uint64_t Vector_portable;
#define LANES 1
#define NAMED(name) name##_portable
#define TARGET
#define SHIFT_IN(a, b) (a)
#define GATHER(m, v) (m)[-(v)][v]
#define LAST(v) (v)
#define AND_NOT(a, b) ((a) & ~(b))
#include "sweep_lanes.h"

/* GCC for Windows does not align its stack for wide vectors. */
#if defined(__GNUC__) && defined(__x86_64__) && !defined(_WIN32) && !defined(SES_PLAIN_C)
#define X86_KERNELS
#include <immintrin.h>

typedef uint64_t Vector_avx2 __attribute__((vector_size(32)));
#define LANES 4
#define NAMED(name) name##_avx2
#define TARGET __attribute__((target("avx2")))
TARGET static ALWAYS_INLINE Vector_avx2 gather_avx2(const uint64_t *const *matches, int v) {
#define ROW(k) _mm256_loadu_si256((const __m256i *)(matches[-v - 4 * k] + 4 * v))
    __m256i low = _mm256_blend_epi32(ROW(0), ROW(1), 0x0C), high = _mm256_blend_epi32(ROW(2), ROW(3), 0xC0);
    return (Vector_avx2)_mm256_blend_epi32(low, high, 0xF0);
#undef ROW
}
#define SHIFT_IN(a, b) \
    (Vector) _mm256_permute4x64_epi64(_mm256_blend_epi32((__m256i)(b), (__m256i)(a), 0xC0), 0x93)
#define GATHER gather_avx2
#define LAST(v) (v)[3]
#define AND_NOT(a, b) (Vector) _mm256_andnot_si256((__m256i)(b), (__m256i)(a))
#include "sweep_lanes.h"

typedef uint64_t Vector_avx512 __attribute__((vector_size(64)));
#define LANES 8
#define NAMED(name) name##_avx512
#define TARGET __attribute__((target("avx512f")))
TARGET static ALWAYS_INLINE Vector_avx512 gather_avx512(const uint64_t *const *matches, int v) {
    __m512i lanes = _mm512_loadu_si512(matches[-v] + 8 * v);
    UNROLLED for (int k = 1; k < LANES; k++)
        lanes = _mm512_mask_loadu_epi64(lanes, (__mmask8)(1 << k), matches[-v - 2 * k] + 8 * v);
    return (Vector_avx512)lanes;
}
#define SHIFT_IN(a, b) (Vector) _mm512_alignr_epi64((__m512i)(b), (__m512i)(a), 7)
#define GATHER gather_avx512
#define LAST(v) (v)[7]
#define AND_NOT(a, b) ((a) & ~(b))
#include "sweep_lanes.h"
#endif

Sweeper *choose_sweeper(int *lanes) {
#ifdef X86_KERNELS
    if (*lanes >= 8 && __builtin_cpu_supports("avx512f")) return *lanes = 8, sweep_avx512;
    if (*lanes >= 4 && __builtin_cpu_supports("avx2")) return *lanes = 4, sweep_avx2;
#endif
    return *lanes = 1, sweep_portable;
}
