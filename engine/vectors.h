/* ---- Vectors: GCC's extensions, with a few instructions borrowed from x86 where they exist ---- */
#pragma once
#include "inline.h"

#ifdef __AVX2__
#define VECTOR_BYTES 32
#else
#define VECTOR_BYTES 16
#endif
#define VECTOR(type, bytes) type __attribute__((vector_size(bytes), aligned(1), may_alias))

typedef VECTOR(float, VECTOR_BYTES) Floats;
typedef VECTOR(int32_t, VECTOR_BYTES) Ints;
typedef VECTOR(uint32_t, VECTOR_BYTES) Naturals;
typedef VECTOR(uint16_t, VECTOR_BYTES) Words;
typedef VECTOR(uint8_t, VECTOR_BYTES) Octets;
typedef VECTOR(uint16_t, 16) EightWords;
typedef VECTOR(uint8_t, 16) SixteenBytes;
typedef VECTOR(char, 16) Chars16;
typedef VECTOR(char, 32) Chars32;
enum { FLOATS = VECTOR_BYTES / 4, WORDS = VECTOR_BYTES / 2 };

/* Whether the top bit of any byte is set. */
INLINE int any_of_16(SixteenBytes v)
{
#ifdef __SSE2__
    return __builtin_ia32_pmovmskb128((Chars16)v) != 0;
#else
    uint64_t half[2];
    __builtin_memcpy(half, &v, 16);
    return ((half[0] | half[1]) & 0x8080808080808080u) != 0;
#endif
}

/* The top bits of the words of a, then those of b. */
INLINE uint32_t top_bits(EightWords a, EightWords b)
{
#ifdef __SSE2__
    typedef VECTOR(short, 16) Shorts;
    return __builtin_ia32_pmovmskb128(__builtin_ia32_packsswb128((Shorts)a, (Shorts)b));
#else
    uint32_t bits = 0;
    for (int k = 0; k < 8; k++)
        bits |= (uint32_t)(a[k] >> 15) << k | (uint32_t)(b[k] >> 15) << (8 + k);
    return bits;
#endif
}

/* The top bit of each byte. */
INLINE uint32_t top_bits_of_bytes(Octets v)
{
#if defined __AVX2__
    return __builtin_ia32_pmovmskb256((Chars32)v);
#elif defined __SSE2__
    return __builtin_ia32_pmovmskb128((Chars16)v);
#else
    uint32_t bits = 0;
    for (int k = 0; k < VECTOR_BYTES; k++)
        bits |= (uint32_t)(v[k] >> 7) << k;
    return bits;
#endif
}

#ifdef __AVX2__
#define ANY(v) (top_bits_of_bytes((Octets)(v)) != 0)
#else
#define ANY(v) any_of_16((SixteenBytes)(v))
#endif

/* The widest vector of 16-bit words, and a mask with every MASK_BITS-th bit set for its words that are below a bound.
 */
#ifdef __AVX512BW__
enum { WIDE = 32, MASK_BITS = 1 };
#else
enum { WIDE = WORDS, MASK_BITS = 2 };
#endif
typedef VECTOR(uint16_t, 2 * WIDE) Wide;

INLINE Wide lane_numbers(void)
{
    static const uint16_t NUMBER[32] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15,
                                        16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31};
    return *(const Wide *)NUMBER;
}

INLINE uint32_t words_below(Wide v, uint16_t bound)
{
#if defined __AVX512BW__
    typedef VECTOR(short, 64) Shorts;
    return __builtin_ia32_ucmpw512_mask((Shorts)v, (Shorts)((Wide){0} + bound), 1, UINT32_MAX);
#elif defined __AVX2__
    return __builtin_ia32_pmovmskb256((Chars32)(v < bound)) & 0x55555555;
#elif defined __SSE2__
    return __builtin_ia32_pmovmskb128((Chars16)(v < bound)) & 0x5555;
#else
    uint32_t mask = 0;
    for (int k = 0; k < WIDE; k++)
        mask |= (uint32_t)(v[k] < bound) << 2 * k;
    return mask;
#endif
}

/* A bit for each word of a, and then of b, that equals the same word of `level`. */
INLINE uint64_t equal_words(Wide a, Wide b, Wide level)
{
#if defined __AVX512BW__
    return words_below(a ^ level, 1) | (uint64_t)words_below(b ^ level, 1) << WIDE;
#elif defined __AVX2__
    Wide bytes = (Wide)(a == level);
    __asm__("vpacksswb %1, %0, %0\n\tvpermq $0xd8, %0, %0" : "+x"(bytes) : "x"(b == level));
    return top_bits_of_bytes((Octets)bytes);
#else
    return top_bits((EightWords)(a == level), (EightWords)(b == level));
#endif
}

/* Words that are 0 just where a or b is. */
INLINE Wide zeros_of_both(Wide a, Wide b)
{
#if defined __AVX2__
    __asm__("vpminuw %1, %0, %0" : "+v"(a) : "v"(b));
    return a;
#else
    return a & ~(Wide)(b == 0);
#endif
}

/* The widest vector of 32-bit lanes, and a mask with a bit for each lane that is greater than in another. */
enum { LANES = WIDE / 2 };
typedef VECTOR(uint32_t, 4 * LANES) Lanes;
typedef VECTOR(int32_t, 4 * LANES) SignedLanes;

INLINE uint32_t lanes_above(Lanes v, Lanes bound)
{
#if defined __AVX512BW__
    return __builtin_ia32_ucmpd512_mask((SignedLanes)v, (SignedLanes)bound, 6, UINT16_MAX);
#elif defined __AVX2__
    return (uint32_t)__builtin_ia32_movmskps256((Floats)(v > bound));
#elif defined __SSE2__
    return (uint32_t)__builtin_ia32_movmskps((Floats)(v > bound));
#else
    uint32_t mask = 0;
    for (int k = 0; k < LANES; k++)
        mask |= (uint32_t)(v[k] > bound[k]) << k;
    return mask;
#endif
}

/* x^2 + y^2 for each lane, whose halves are the signed numbers x and y. */
INLINE Lanes power_of(Lanes v)
{
#if defined __AVX2__
    __asm__("vpmaddwd %0, %0, %0" : "+v"(v));
#elif defined __SSE2__
    __asm__("pmaddwd %0, %0" : "+x"(v));
#else
    const Lanes x = (Lanes)((SignedLanes)(v << 16) >> 16), y = (Lanes)((SignedLanes)v >> 16);
    v = x * x + y * y;
#endif
    return v;
}

/* The widest vector of 64-bit lanes, and the square of the low half of each. */
enum { LONGS = LANES / 2 };
typedef VECTOR(uint64_t, 8 * LONGS) Longs;

INLINE Longs square_of_low(Longs v)
{
#if defined __AVX2__
    __asm__("vpmuludq %0, %0, %0" : "+v"(v));
#else
    v = (v & UINT32_MAX) * (v & UINT32_MAX);
#endif
    return v;
}

/* x^2 + y^2 for each word, whose halves are the signed bytes x and y. If either is -128, it is just some large value.
 */
INLINE Wide power_of_bytes(Wide v)
{
#if defined __AVX2__
    __asm__("vpabsb %0, %0\n\tvpmaddubsw %0, %0, %0" : "+v"(v));
#else
    typedef VECTOR(int16_t, 2 * WIDE) Signed;
    const Wide x = (Wide)((Signed)(v << 8) >> 8), y = (Wide)((Signed)v >> 8);
    v = x * x + y * y;
#endif
    return v;
}

/* So many lanes, rounded up to whole vectors on any processor. */
INLINE size_t padded(int lanes) { return (size_t)(lanes + 15) / 16 * 16; }

/* A bijection that spreads every bit over the word. */
INLINE uint64_t scramble(uint64_t x)
{
    x = (x ^ x >> 32) * 0x9e3779b97f4a7c15u;
    return x ^ x >> 29;
}
