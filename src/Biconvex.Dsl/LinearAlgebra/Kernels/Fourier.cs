using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>
/// Circular convolution by the fast Fourier transform. The forward transform leaves its results in the order of their
/// reversed bits, and the inverse takes them so, which spares sorting them.
/// </summary>
internal readonly unsafe struct Fourier(double* real, double* imaginary, int length, double* cosines, double* sines)
    : IKernel
{
    /// <summary>Cosines and then sines. Those of the butterflies that span h begin at h.</summary>
    private static double[] _turns = [];

    /// <summary>
    /// Convolves two vectors whose length is a power of two. The square of x + i y has 2 x ∗ y as its imaginary part,
    /// so one transform each way serves. That overwrites the first, and leaves the result in the second.
    /// </summary>
    /// <returns>What the result is still to be multiplied by.</returns>
    public static double Convolve(double* x, double* y, int length)
    {
        // Each is rounded relative to the larger, so they are brought to one size.
        var sizes = (Normalise(new(x, length)), Normalise(new(y, length)));
        var turns = Turns(length);
        fixed (double* table = turns)
        {
            Simd.Run(new Fourier(x, y, length, table, table + turns.Length / 2));
        }
        return sizes.Item1 * sizes.Item2 / (2.0 * length);
    }

    [MethodImpl(Simd.Hot)]
    public void Run<T>(int part)
        where T : struct, ISimd<T>
    {
        for (var span = length / 2; span >= T.Count; span /= 2)
            Forward<T>(span);
        for (var span = T.Count / 2; span >= 1; span /= 2)
            Forward<SimdScalar>(span);
        for (nint k = 0; k < length; k += T.Count)
        {
            var a = T.Load(real + k);
            var b = T.Load(imaginary + k);
            (a * a - b * b).Store(real + k);
            ((a + a) * b).Store(imaginary + k);
        }
        for (var span = 1; span < T.Count; span *= 2)
            Inverse<SimdScalar>(span);
        for (var span = T.Count; span < length; span *= 2)
            Inverse<T>(span);
    }

    private static double Normalise(Span<double> x)
    {
        var norm = Vectors.Norm(x);
        var scale = double.IsNormal(norm) ? 1 / norm : 0;
        foreach (ref var register in x.Registers())
            register *= scale;
        return norm;
    }

    private static double[] Turns(int length)
    {
        var turns = Volatile.Read(ref _turns);
        if (turns.Length >= 2 * length)
            return turns;
        turns = new double[2 * length];
        for (var span = 1; span < length; span *= 2)
        {
            for (var k = 0; k < span; k++)
                (turns[length + span + k], turns[span + k]) = double.SinCosPi((double)k / span);
        }
        Volatile.Write(ref _turns, turns);
        return turns;
    }

    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private void Forward<T>(nint span)
        where T : struct, ISimd<T>
    {
        Deadline.Poll(length);
        for (nint first = 0, count = length; first < count; first += 2 * span)
        {
            var x = real + first;
            var y = imaginary + first;
            for (nint k = 0; k < span; k += T.Count)
            {
                var a = T.Load(x + k) - T.Load(x + k + span);
                var b = T.Load(y + k) - T.Load(y + k + span);
                var cosine = T.Load(cosines + span + k);
                var sine = T.Load(sines + span + k);
                (T.Load(x + k) + T.Load(x + k + span)).Store(x + k);
                (T.Load(y + k) + T.Load(y + k + span)).Store(y + k);
                T.MultiplyAdd(a, cosine, b * sine).Store(x + k + span);
                (b * cosine - a * sine).Store(y + k + span);
            }
        }
    }

    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private void Inverse<T>(nint span)
        where T : struct, ISimd<T>
    {
        Deadline.Poll(length);
        for (nint first = 0, count = length; first < count; first += 2 * span)
        {
            var x = real + first;
            var y = imaginary + first;
            for (nint k = 0; k < span; k += T.Count)
            {
                var cosine = T.Load(cosines + span + k);
                var sine = T.Load(sines + span + k);
                var a = T.Load(x + k + span) * cosine - T.Load(y + k + span) * sine;
                var b = T.MultiplyAdd(T.Load(x + k + span), sine, T.Load(y + k + span) * cosine);
                (T.Load(x + k) - a).Store(x + k + span);
                (T.Load(y + k) - b).Store(y + k + span);
                (T.Load(x + k) + a).Store(x + k);
                (T.Load(y + k) + b).Store(y + k);
            }
        }
    }
}
