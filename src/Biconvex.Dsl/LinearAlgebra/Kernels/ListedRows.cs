using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>Some rows of a table, as a matrix that is multiplied in place, without gathering them.</summary>
/// <param name="table">Its first row.</param>
/// <param name="step">From one row to the next.</param>
/// <param name="width">The length of a row, in whole registers.</param>
/// <param name="indices">The rows.</param>
/// <param name="count">How many they are.</param>
internal readonly unsafe struct ListedRows(double* table, nint step, nint width, int* indices, int count)
{
    /// <summary>So many registers of a vector stay in registers during a pass over the rows.</summary>
    private const int Band = 4;

    /// <summary>Each row's dot product with a vector.</summary>
    [MethodImpl(Simd.Inline)]
    public void Multiply<T>(double* vector, double* products)
        where T : struct, ISimd<T>
    {
        for (nint k = 0; k < width; k += Band * T.Count)
        {
            var left = width - k;
            if (left == T.Count)
                Multiply<T, No, No, No>(k, vector + k, products);
            else if (left == 2 * T.Count)
                Multiply<T, Yes, No, No>(k, vector + k, products);
            else if (left == 3 * T.Count)
                Multiply<T, Yes, Yes, No>(k, vector + k, products);
            else
                Multiply<T, Yes, Yes, Yes>(k, vector + k, products);
        }
    }

    /// <summary>Adds scale × Σ coefficient × row to a vector.</summary>
    [MethodImpl(Simd.Inline)]
    public void AddCombination<T>(double* into, double scale, double* coefficients)
        where T : struct, ISimd<T>
    {
        for (nint k = 0; k < width; k += Band * T.Count)
        {
            var left = width - k;
            if (left == T.Count)
                AddCombination<T, No, No, No>(k, into + k, scale, coefficients);
            else if (left == 2 * T.Count)
                AddCombination<T, Yes, No, No>(k, into + k, scale, coefficients);
            else if (left == 3 * T.Count)
                AddCombination<T, Yes, Yes, No>(k, into + k, scale, coefficients);
            else
                AddCombination<T, Yes, Yes, Yes>(k, into + k, scale, coefficients);
        }
    }

    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private void Multiply<T, TTwo, TThree, TFour>(nint start, double* vector, double* products)
        where T : struct, ISimd<T>
        where TTwo : struct, IChoice
        where TThree : struct, IChoice
        where TFour : struct, IChoice
    {
        var x = Registers<T, TTwo, TThree, TFour>.Load(vector);
        var origin = table + start;
        var stride = step;
        var row = indices;
        var end = row + count;
        for (; row + 4 <= end; row += 4, products += 4)
        {
            T.StoreSums(
                x.Times(origin + row[0] * stride),
                x.Times(origin + row[1] * stride),
                x.Times(origin + row[2] * stride),
                x.Times(origin + row[3] * stride),
                products,
                adds: start > 0);
        }
        for (; row < end; row++, products++)
            *products = x.Times(origin + *row * stride).Sum() + (start > 0 ? *products : 0);
    }

    /// <summary>Two sums take turns, so that neither waits for its last addition.</summary>
    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private void AddCombination<T, TTwo, TThree, TFour>(nint start, double* into, double scale, double* coefficients)
        where T : struct, ISimd<T>
        where TTwo : struct, IChoice
        where TThree : struct, IChoice
        where TFour : struct, IChoice
    {
        Registers<T, TTwo, TThree, TFour> even = default, odd = default;
        var origin = table + start;
        var stride = step;
        var row = indices;
        var end = row + count;
        for (; row + 2 <= end; row += 2, coefficients += 2)
        {
            even.Add(T.All(coefficients[0]), origin + row[0] * stride);
            odd.Add(T.All(coefficients[1]), origin + row[1] * stride);
        }
        if (row < end)
            even.Add(T.All(*coefficients), origin + *row * stride);
        even.AddTo(into, T.All(scale), odd);
    }

    /// <summary>One to four registers of a vector.</summary>
    private struct Registers<T, TTwo, TThree, TFour>
        where T : struct, ISimd<T>
        where TTwo : struct, IChoice
        where TThree : struct, IChoice
        where TFour : struct, IChoice
    {
        private T _first, _second, _third, _fourth;

        [MethodImpl(Simd.Inline)]
        public static Registers<T, TTwo, TThree, TFour> Load(double* from) => new()
        {
            _first = T.Load(from),
            _second = TTwo.IsOn ? T.Load(from + T.Count) : default,
            _third = TThree.IsOn ? T.Load(from + 2 * T.Count) : default,
            _fourth = TFour.IsOn ? T.Load(from + 3 * T.Count) : default,
        };

        /// <summary>A register whose sum is the dot product.</summary>
        [MethodImpl(Simd.Inline)]
        public readonly T Times(double* row)
        {
            var sum = _first * T.Load(row);
            if (TTwo.IsOn)
                sum = T.MultiplyAdd(_second, T.Load(row + T.Count), sum);
            if (TThree.IsOn)
                sum = T.MultiplyAdd(_third, T.Load(row + 2 * T.Count), sum);
            if (TFour.IsOn)
                sum = T.MultiplyAdd(_fourth, T.Load(row + 3 * T.Count), sum);
            return sum;
        }

        [MethodImpl(Simd.Inline)]
        public void Add(T scale, double* row)
        {
            _first = T.MultiplyAdd(scale, T.Load(row), _first);
            if (TTwo.IsOn)
                _second = T.MultiplyAdd(scale, T.Load(row + T.Count), _second);
            if (TThree.IsOn)
                _third = T.MultiplyAdd(scale, T.Load(row + 2 * T.Count), _third);
            if (TFour.IsOn)
                _fourth = T.MultiplyAdd(scale, T.Load(row + 3 * T.Count), _fourth);
        }

        /// <summary>Adds scale × (this + other).</summary>
        [MethodImpl(Simd.Inline)]
        public readonly void AddTo(double* to, T scale, Registers<T, TTwo, TThree, TFour> other)
        {
            T.MultiplyAdd(scale, _first + other._first, T.Load(to)).Store(to);
            if (TTwo.IsOn)
                T.MultiplyAdd(scale, _second + other._second, T.Load(to + T.Count)).Store(to + T.Count);
            if (TThree.IsOn)
                T.MultiplyAdd(scale, _third + other._third, T.Load(to + 2 * T.Count)).Store(to + 2 * T.Count);
            if (TFour.IsOn)
                T.MultiplyAdd(scale, _fourth + other._fourth, T.Load(to + 3 * T.Count)).Store(to + 3 * T.Count);
        }
    }
}
