module github.com/lehr-solver/lehr/internal/simd/a64

go 1.26.0
