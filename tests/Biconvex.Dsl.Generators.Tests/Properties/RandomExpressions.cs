namespace Biconvex.Dsl.Generators.Tests.Properties;

/// <summary>
/// What an expression is meant to be. The draw often strays from it, so that many models are almost right.
/// </summary>
internal enum Aim
{
    Affine,
    Convex,
    Concave,
    Squares,
}

/// <summary>
/// Draws well-typed C# over the members of <see cref="RandomModel"/>, with no regard to the generator's own rules.
/// </summary>
internal sealed class RandomExpressions(Random random)
{
    private const double StrayRate = 0.04;

    /// <summary>
    /// In a template, A, C, K and S are scalars of each aim, = and ~ of the same and the opposite one, and W a weight;
    /// V and U are affine and convex vectors.
    /// </summary>
    private static readonly string[] Linear =
    [
        "({=} + {=})", "({=} + {A})", "({=} - {~})", "(-{~})", "({W} * {=})", "({=} * {W})", "({=} / {W})",
        "(flag ? {=} : {=})", "Twice({=})",
    ];

    private static readonly Dictionary<Aim, string[]> Scalars = new()
    {
        [Aim.Affine] =
        [
            "Sum({V})", "{V}[1]", "Dot(w, {V})", "({V} * w)", "M.Trace()", "(Q * M)[0, 1]", "Sum(M.Transpose() * {V})",
            "Sum(Diff({V}))", "Sum(Convolve({V}, V))",
        ],
        [Aim.Convex] =
        [
            "{S}", "{S}", "Math.Abs({A})", "Square({C})", "Square({K})", "Pos({C})", "Math.Exp(0.1 * {C})",
            "Softplus({C})", "XLogX({A})", "Huber({A}, a)", "Huber({C}, 0.5)",
            "KlDivergence({A}, {A})", "QuadOverLin({C}, {K})", "Math.Max({C}, {C})", "Math.Pow({A}, 3)",
            "Math.Pow({C}, 1.5)", "Math.Pow({K}, -1)", "Math.Pow({A}, -2)",
            "Math.Pow({K}, -0.5)", "Math.Pow({A}, p)", "Math.Pow({C}, p)", "({W} / {K})", "({S} / {K})",
            "Math.Sqrt({S})", "Math.Sqrt({S} + {S} + a)", "({R} * Math.Log({R}))",
            "({R} * Math.Log({R} / {A}))",
            "({R} * {R} * {R})",
            "({R} * ({W} * {R} + {A}))",
            "Math.Log(1 + Math.Exp({A}))",
            "Math.Log({W} * Math.Exp(0.1 * {C}) + Math.Exp({A}))",
            "(Math.Exp({A}) * Math.Exp({A}))", "SumAbs({V})", "Norm2({U})", "{V}.L2Norm()", "MaxAbs({V})",
            "LogSumExp({U})", "Sum({U})", "Dot(w, {U})", "Dot(V, {U})", "{U}[2]",
            "MaxEigenvalue(M + {A} * Q)", "M.FrobeniusNorm()", "Z.Max(z => Math.Abs(z - 1))",
        ],
        [Aim.Concave] =
        [
            "Math.Log({K})", "Math.Sqrt({K})", "Math.Sqrt(4 + {K})", "Math.Min({K}, {K})", "Math.Pow({K}, 0.3)",
            "Math.Pow({K}, p)", "Math.Pow({K}, 3)", "(1 / {C})",
            "(-{R} * Math.Log({R}))", "({R} * (a - {W} * {R}))", "Sum({V}.PointwiseLog())",
        ],
        [Aim.Squares] =
        [
            "Square({A})", "({R} * {R})", "({W} * {R} * {R})", "({R} * {W} * {R})", "Math.Pow({A}, 2)",
            "Math.Pow({A}, 4)", "({S} + {S})", "({W} * {S})", "({S} / b)", "SumSquares({V})",
            "({T} * {T})",
            "{T}.PointwiseMultiply({T}).Sum()",
            "{T}.DotProduct(w.PointwiseMultiply({T}))",
            "({T} * (Q * {T}))",
            "(0.5 * {T} * Q * {T})",
            "QuadForm({V}, Q)",
            "(M.Transpose() * M).Trace()",
            "(M.Transpose() * Q * M).Trace()",
            "(M * Q * M.Transpose()).Trace()",
            "Z.Sum(z => z * z)",
            "Z.Select(z => b * z * z).Average()",
        ],
    };

    /// <summary>
    /// Forms that each need a rule of their own, and their near misses. They are drawn whole, and not only by chance.
    /// </summary>
    private static readonly Dictionary<Aim, string[]> Forms = new()
    {
        [Aim.Convex] =
        [
            "NuclearNorm({N})", "SpectralNorm({N})", "{N}.L2Norm()", "NormP({U}, 3)", "NormP({V}, 1 + p * p)",
            "SumLargest({U}, 2)", "Square(SumLargest({U}, 1.5))", "MatrixFraction({V}, {N} + 9 * I)",
            "MatrixFraction({V}, Q + I)", "(1 / GeoMean({V}))", "{N}.RowNorms(2).Sum()",
            "({P} * Huber({A} / {P}, 1))", "({P} * Math.Exp({A} / {P}))", "({P} * LogSumExp({V} / {P}))",
            "({W} * {P} * (1 + Math.Abs({A} / {P} - a)))", "({P} * Square({C} / {P}))", "({P} * Square({A} / {P} + X))",
            "({P} * Z.Sum(z => Softplus(z / {P})))", "({P} * Math.Sqrt({A} / {P}))", "(Z[0] * Square({A} / Z[1]))",
            "Enumerable.Range(0, 3).Sum(k => Z[k] * Huber(V[k] / Z[k], 1))",
            "Enumerable.Range(0, 3).Aggregate(0.0, (sum, k) => sum / 4 + Z[k] * (sum + Square(V[k] / Z[k])))",
            "({P} / (5 - {P}))", "({W} * {P} / (9 - b * {P}))", "({P} / (a + {P}))",
            "(1 / ({P} - least))", "(a / ({P} - b))", "(({P} - a) * {C})", "(1 / (1 - least / 2 + {P} / b))",
            "Sum({G})", "{G}.Trace()", "Dot(Q, {G})", "(Q * {G}).Trace()", "{G}[1, 1]", "{G}[0, 1]", "(w * {G} * w)",
            "QuadForm(w, {G})", "Dot(w, {G}.Diagonal())", "({T} * (Q * {T} - w))",
            "({T} * (Q.Transpose() * (Q * {T})))",
            "((X + Z[0] - a) * (X + Z[0]))", "((b * (X + Z[0]) - a) * (Z[0] + X - 1))", "((X + Z[0]) * (X - Z[0]))",
            "((Sum(Z) - a) * Sum(Z))", "(({T} - w) * (Q * {T} + a))",
        ],
        [Aim.Concave] =
        [
            "LogDet({N} + 9 * I)", "GeoMean({V})", "HarmonicMean({V})", "GeoMean({V}.PointwiseSqrt())",
            "SumSmallest(-{U}, 2)", "Math.Cbrt({K})", "({W} * GeoMean(Z))", "({P} * Math.Log(1 + {A} / {P}))",
            "({P} * Math.Sqrt({A} / {P}))", "({P} * Math.Exp({A} / {P}))", "({P} / (a + {P}))",
            "({T} * (w - Q * {T}))", "((a - X - Z[0]) * (X + Z[0]))", "((a - X + Z[0]) * (X + Z[0]))",
        ],
    };

    /// <summary>
    /// N is an affine matrix, H one matrix each time that it occurs, and G meant to be a Gram matrix.
    /// </summary>
    private static readonly string[] AffineMatrices =
    [
        "M", "M", "(Q * M)", "(M - Q)", "({W} * M)", "M.Transpose()", "({A} * Q)", "M.LowerTriangle()",
        "{V}.OuterProduct(w)", "M.KroneckerProduct(Q).SubMatrix(2, 3, 1, 3)", "M.Append(Q).SubMatrix(0, 3, 1, 3)",
    ];

    private static readonly string[] Grams =
    [
        "({H}.Transpose() * {H})", "({H} * {H}.Transpose())", "({H}.Transpose() * Q * {H})", "({H} * {H})",
        "({W} * {H}.TransposeThisAndMultiply({H}))", "(Q.Transpose() * {H}.Transpose() * {H} * Q)",
        "({H}.Transpose() * Q * Q * {H})", "({H}.Transpose() * {H} * Q)", "{T}.OuterProduct({T})",
    ];

    /// <summary>L is a matrix that is meant to be concave in the semidefinite order.</summary>
    private static readonly string[] ConcaveMatrices =
    [
        "({N} - {G})", "({N} - {G})", "(-{G} / {P})", "({L} + {L})", "({W} * {L})", "{L}.Transpose()",
        "({K} * Q - {G})",
        "({K} * {G})", "({L} / {P})", "{L}.LowerTriangle()", "{L}.PointwiseMultiply(Q)", "({N} - {G} - {G}[0, 1])",
    ];

    private static readonly string[] AffineVectors =
    [
        "V", "V", "(V - w)", "(Q * {V})", "({V} * Q)", "(M * {V})", "M.Row(1)", "M.Diagonal()", "M.ColumnSums()",
        "({W} * {V})", "({V} + {V})",
    ];
    private static readonly string[] ConvexVectors =
    [
        "{V}", "Square({V})", "{V}.PointwiseAbs()", "Pos({U})", "(Q * {U})", "(M * {U})", "({W} * {U})",
        "Softplus({U})", "({U} - w)",
    ];
    private static readonly string[] Weights =
    [
        "a", "b", "2", "0.5", "(-1.5)", "(a * b)", "(-b)", "w[0]", "X", "Y", "Y", "Z[0]", "(1 - Y)", "(a - Y)",
        "(Y + b)", "(Y * Y)", "Math.Exp(Y)", "Sum(Z)",
    ];
    private static readonly string[] Leaves =
        ["X", "X", "Y", "Z[0]", "Z[2]", "V[1]", "M[0, 1]", "(X - 1)", "(X * Y)", "(Y + 2)", "a", "1.5"];

    /// <summary>The scalars that statements have brought into scope.</summary>
    public List<(string Name, Aim Aim)> Locals { get; } = [];

    public T Pick<T>(params IReadOnlyList<T> choices) => choices[random.Next(choices.Count)];

    public string Weight() => Pick(Weights);

    public string Scalar(Aim aim, int depth)
    {
        if (random.NextDouble() < StrayRate)
            aim = Pick(Enum.GetValues<Aim>());
        var locals = Locals.FindAll(local => local.Aim == aim || (local.Aim == Aim.Affine && aim != Aim.Squares));
        if (locals.Count > 0 && random.Next(depth > 0 ? 4 : 2) == 0)
            return Pick(locals).Name;
        if (aim != Aim.Squares && (depth <= 0 || (aim == Aim.Affine && random.Next(2) == 0)))
            return Pick(Leaves);
        return depth < 0
            ? $"Square({Pick(Leaves)})"
            : Fill(aim != Aim.Squares && random.Next(3) == 0 ? Pick(Linear) : Pick(Scalars[aim]), aim, depth - 1);
    }

    public string Form(Aim aim) => Fill(Pick(Forms[aim]), aim, 0);

    public string ConcaveMatrix(int depth) =>
        Fill(depth < 0 ? ConcaveMatrices[0] : Pick(ConcaveMatrices), Aim.Concave, depth - 1);

    private string Vector(bool isConvex, int depth) =>
        depth < 0 ? "V" : Fill(Pick(isConvex ? ConvexVectors : AffineVectors), Aim.Affine, depth - 1);

    /// <summary>R is one scalar, P one that may well be positive, and T one vector, each time that it occurs.</summary>
    private string Fill(string template, Aim aim, int depth)
    {
        var scalar = new Lazy<string>(() => Scalar(Aim.Affine, depth));
        var vector = new Lazy<string>(() => Vector(isConvex: false, depth));
        var scale = new Lazy<string>(() => Pick("X", "Y", "Z[0]", "V[1]", "(Y + 2)"));
        var matrix = new Lazy<string>(() => Fill(Pick(AffineMatrices), Aim.Affine, -1));
        return string.Concat(template.Split('{', '}').Select((piece, i) => i % 2 == 0 ? piece : piece switch
        {
            "A" => Scalar(Aim.Affine, depth),
            "C" => Scalar(Aim.Convex, depth),
            "K" => Scalar(Aim.Concave, depth),
            "S" => Scalar(Aim.Squares, depth),
            "=" => Scalar(aim, depth),
            "~" => Scalar(aim == Aim.Convex ? Aim.Concave : aim == Aim.Concave ? Aim.Convex : aim, depth),
            "W" => Weight(),
            "R" => scalar.Value,
            "T" => vector.Value,
            "P" => scale.Value,
            "H" => matrix.Value,
            "N" => Fill(Pick(AffineMatrices), Aim.Affine, -1),
            "G" => Fill(Pick(Grams), Aim.Affine, -1),
            "L" => ConcaveMatrix(depth),
            _ => Vector(piece == "U", depth),
        }));
    }
}
