// Which vector instructions this build can hold. Whether the processor has them is asked at run time.
#ifndef UB_TOKEN_INPUT_VECTOR_H
#define UB_TOKEN_INPUT_VECTOR_H

#if defined(__x86_64__) && defined(__GNUC__)
#define UB_HAS_AVX2 1
#define UB_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))
#else
#define UB_HAS_AVX2 0
#endif

#endif
