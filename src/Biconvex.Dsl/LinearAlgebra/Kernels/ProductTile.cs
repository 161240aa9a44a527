using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>
/// The innermost step of a product: C += scale × A × B for a tile of C that stays in registers, one or two registers
/// tall and four or eight columns wide. The columns of A and C are unbroken; B has any strides.
/// </summary>
internal unsafe struct ProductTile
{
    public double* A, B, C;
    public nint AStride, BRowStride, BColumnStride, CStride;
    public int Depth;

    /// <summary>
    /// How many columns B has. The tile's other columns repeat the last, and are for the caller to ignore.
    /// </summary>
    public int Columns;

    public double Scale;

    /// <summary>Whether C is set, and not added to.</summary>
    public bool Overwrites;

    /// <summary>
    /// Memory to fetch meanwhile, one cache line for each step of the depth. Every eighth step also moves by the jump.
    /// </summary>
    public double* Ahead;
    public nint AheadStride, AheadJump;

    [MethodImpl(Simd.Inline)]
    public static int Width<T>()
        where T : struct, ISimd<T> => T.IsPlentiful ? 8 : 4;

    [MethodImpl(Simd.Inline)]
    public readonly void Run<T>(bool isTall)
        where T : struct, ISimd<T>
    {
        if (!isTall && T.IsPlentiful)
            Run<T, No, Yes>();
        else if (!isTall)
            Run<T, No, No>();
        else if (T.IsPlentiful && Columns > 4)
            Run<T, Yes, Yes>();
        else
            Run<T, Yes, No>();
    }

    [MethodImpl(Simd.Inline)]
    private static void Step<T, TTall>(T upper, T lower, double* b, ref T upperSum, ref T lowerSum)
        where T : struct, ISimd<T>
        where TTall : struct, IChoice
    {
        var factor = T.All(*b);
        upperSum = T.MultiplyAdd(upper, factor, upperSum);
        if (TTall.IsOn)
            lowerSum = T.MultiplyAdd(lower, factor, lowerSum);
    }

    [MethodImpl(Simd.Inline)]
    private static void AddTo<T, TTall>(double* c, bool overwrites, T scale, T upperSum, T lowerSum)
        where T : struct, ISimd<T>
        where TTall : struct, IChoice
    {
        T.MultiplyAdd(scale, upperSum, overwrites ? default : T.Load(c)).Store(c);
        if (TTall.IsOn)
            T.MultiplyAdd(scale, lowerSum, overwrites ? default : T.Load(c + T.Count)).Store(c + T.Count);
    }

    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private readonly void Run<T, TTall, TWide>()
        where T : struct, ISimd<T>
        where TTall : struct, IChoice
        where TWide : struct, IChoice
    {
        T u0 = default;
        T u1 = default;
        T u2 = default;
        T u3 = default;
        T u4 = default;
        T u5 = default;
        T u6 = default;
        T u7 = default;
        T l0 = default;
        T l1 = default;
        T l2 = default;
        T l3 = default;
        T l4 = default;
        T l5 = default;
        T l6 = default;
        T l7 = default;
        nint b1 = Column(1);
        nint b2 = Column(2);
        nint b3 = Column(3);
        nint b4 = Column(4);
        nint b5 = Column(5);
        nint b6 = Column(6);
        nint b7 = Column(7);
        double* a = A, b = B, ahead = Ahead;
        for (var k = Depth; k > 0; k--)
        {
            T upper = T.Load(a), lower = TTall.IsOn ? T.Load(a + T.Count) : default;
            Simd.Prefetch(ahead);
            Step<T, TTall>(upper, lower, b, ref u0, ref l0);
            Step<T, TTall>(upper, lower, b + b1, ref u1, ref l1);
            Step<T, TTall>(upper, lower, b + b2, ref u2, ref l2);
            Step<T, TTall>(upper, lower, b + b3, ref u3, ref l3);
            if (TWide.IsOn)
            {
                Step<T, TTall>(upper, lower, b + b4, ref u4, ref l4);
                Step<T, TTall>(upper, lower, b + b5, ref u5, ref l5);
                Step<T, TTall>(upper, lower, b + b6, ref u6, ref l6);
                Step<T, TTall>(upper, lower, b + b7, ref u7, ref l7);
            }
            a += AStride;
            b += BRowStride;
            ahead += AheadStride;
            if ((k & 7) == 1)
                ahead += AheadJump;
        }

        var scale = T.All(Scale);
        var c = C;
        var stride = CStride;
        var overwrites = Overwrites;
        AddTo<T, TTall>(c, overwrites, scale, u0, l0);
        AddTo<T, TTall>(c + stride, overwrites, scale, u1, l1);
        AddTo<T, TTall>(c + 2 * stride, overwrites, scale, u2, l2);
        AddTo<T, TTall>(c + 3 * stride, overwrites, scale, u3, l3);
        if (TWide.IsOn)
        {
            AddTo<T, TTall>(c + 4 * stride, overwrites, scale, u4, l4);
            AddTo<T, TTall>(c + 5 * stride, overwrites, scale, u5, l5);
            AddTo<T, TTall>(c + 6 * stride, overwrites, scale, u6, l6);
            AddTo<T, TTall>(c + 7 * stride, overwrites, scale, u7, l7);
        }
    }

    [MethodImpl(Simd.Inline)]
    private readonly nint Column(int column) => Math.Min(column, Columns - 1) * BColumnStride;
}
