using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

// The passes over the points, pair by pair.
internal sealed unsafe partial class Distances
{
    private readonly struct Measurer(Distances distances, StridedMatrix products, int parts) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var pairings = distances._term.Pairings.Items;
            var (start, count) = WorkerPool.Share(part, parts, pairings.Length);
            var norms = distances._term.Points.Norms;
            nint length = distances.Centres.Rows;
            var isInner = distances._term.IsInner;
            fixed (double* points = distances._term.Points.Matrix, centres = distances.Centres)
            {
                for (var e = start; e < start + count; e++)
                {
                    var (_, point, centre, _) = pairings[e];
                    if (isInner)
                    {
                        distances._squares[e] = products.IsEmpty
                            ? VectorKernels.Dot<T>(points + point * length, centres + centre * length, length)
                            : products[centre, point];
                        continue;
                    }
                    var size = norms[point] + distances._centreNorms[centre];
                    var square = products.IsEmpty ? double.NaN : size - 2 * products[centre, point];
                    distances._squares[e] = square >= CloseFit * size
                        ? square
                        : Subtract<T>(points + point * length, centres + centre * length, length);
                }
            }
        }

        [MethodImpl(Simd.Inline)]
        private static double Subtract<T>(double* point, double* centre, nint length)
            where T : struct, ISimd<T>
        {
            nint j = 0;
            var sums = default(T);
            for (; j + T.Count <= length; j += T.Count)
            {
                var gap = T.Load(centre + j) - T.Load(point + j);
                sums = T.MultiplyAdd(gap, gap, sums);
            }
            var sum = j == 0 ? 0 : sums.Sum();
            for (; j < length; j++)
                sum += (centre[j] - point[j]) * (centre[j] - point[j]);
            return sum;
        }
    }

    private readonly struct Adder(Distances distances, StridedMatrix sums, int parts) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var pairings = distances._term.Pairings.Items;
            var (start, count) = WorkerPool.Share(part, parts, pairings.Length);
            var own = sums.ColumnRange((1 + part) * distances.Centres.Columns, distances.Centres.Columns);
            var weights = distances._weights;
            var summed = distances._summedWeights;
            nint length = own.Rows;
            Entrywise.Clear(own);
            Deadline.Poll(count * length / T.Count);
            fixed (double* points = distances._term.Points.Matrix, into = own)
            {
                for (var e = start; e < start + count; e++)
                {
                    if (weights[e] - summed[e] is not 0 and var change)
                        VectorKernels.AddScaled<T>(
                            into + pairings[e].Centre * length, change, points + pairings[e].Point * length, length);
                }
            }
        }
    }
}
