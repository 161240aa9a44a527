using System.Reflection;

namespace Biconvex.Dsl.Generators.Tests.Reading;

/// <summary>
/// Collections, parts and complex numbers. Each objective's generated value is compared with what C# computes, and its
/// slope along a move of every variable with a central difference.
/// </summary>
public class FamilyTests
{
    private const string Shared = """
        using System.Numerics;
        using CVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;
        using RVector = MathNet.Numerics.LinearAlgebra.Vector<double>;

        public interface IDevice { double Power { get; } double Cost(double price); }
        public abstract class Device(double standing) : IDevice
        {
            private const double Tax = 1.25;
            private static readonly double[] Tariff = [2, 3];
            public abstract double Power { get; set; }
            public virtual double Cost(double price) => Tax * Standing(hours: 2) + Tariff[1] * price * Power;
            private double Standing(int hours = 1) => standing * hours;
        }
        [BiconvexModel] public partial class Heater() : Device(0.5)
        {
            [Variable(Block = 1)] public override double Power { get; set; } = 0.4;
        }
        [BiconvexModel] public partial class Battery(double wear) : Device(2)
        {
            private readonly double[] _losses = [0.1, 0.3];
            [Variable(Block = 2)] private double[] Charge { get; } = [0.7, -0.2];
            [Variable(Block = 1)] public double Reserve { get; private set; } = 1.5;
            public override double Power { get => Charge.Sum() + Reserve; set { } }
            public override double Cost(double price) =>
                base.Cost(price) + wear * Charge.Select((c, t) => Loss(t) * c * c).Sum() + _losses.Select(Twice).Sum();
            public void Move(double h) { Charge[0] += h; Charge[1] += h; Reserve += h; }
            private double Loss(int t) => _losses[t];
            private double Twice(double x) => 2 * x;
        }
        """;

    private const string Members = """
        [Variable(Block = 1)] public double[][] J { get; } = [[0.3, -1.2], [], [0.8, 2, 1.1]];
        [Variable(Block = 2)] public List<double> L { get; } = [0.5, -0.4, 1.7];
        [Variable(Block = 1)] public double[,,] C { get; } = { { { 1, 2 }, { 3, 4 }, { 5, 6 } }, { { 7, 8 }, { 9, 1 }, { 2, 4 } } };
        [Variable(Block = 2)] public Dictionary<string, double> D { get; } = new(StringComparer.OrdinalIgnoreCase) { ["tea"] = 2, ["jam"] = -0.6 };
        [Variable(Block = 1)] public Dictionary<(int, int), RVector> F { get; } = new() { [(0, 1)] = RVector.Build.Dense([1, 2]), [(2, 0)] = RVector.Build.Dense([-3, 0.5]) };
        [Variable(Block = 2)] public IReadOnlyList<Matrix<double>> M { get; } = [.. new[] { 1.0, 2 }.Select(k => Matrix<double>.Build.Dense(2, 2, (i, j) => k + i - 0.3 * j))];
        [Variable(Block = 1)] public Complex Z = new(0.6, -1.1);
        [Variable(Block = 2)] public CVector V { get; } = CVector.Build.Dense([new(1, 2), new(-0.5, 0.3)]);
        [Variable(Block = 1)] public Matrix<Complex> H { get; } = Matrix<Complex>.Build.Dense(2, 2, (i, j) => new(1 + i, 0.4 - j - i));
        [Part] public List<IDevice> Devices { get; } = [new Heater(), new Battery(0.8)];
        [Part(Hold = true)] public Heater Spare { get; } = new();
        private readonly Complex c = new(2, -3);
        private readonly CVector b = CVector.Build.Dense([new(0.2, 1), new(3, -1)]);
        private readonly Matrix<Complex> A = Matrix<Complex>.Build.Dense(2, 2, (i, j) => new(i - j + 0.5, i * j + 1));

        public void Move(double h)
        {
            var step = new Complex(h, h);
            foreach (var row in J) for (var i = 0; i < row.Length; i++) row[i] += h;
            for (var i = 0; i < L.Count; i++) L[i] += h;
            for (var k = 0; k < 12; k++) C[k / 6, k / 2 % 3, k % 2] += h;
            foreach (var key in D.Keys.ToList()) D[key] += h;
            foreach (var v in F.Values) v.Add(h, v);
            foreach (var m in M) m.Add(h, m);
            Z += step; V.Add(step, V); H.Add(step, H);
            ((Heater)Devices[0]).Power += h; ((Battery)Devices[1]).Move(h);
        }

        public double Slope()
        {
            var g = Gradient();
            var z = g.Z + g.V.Sum() + g.H.RowSums().Sum();
            return g.J.Sum(row => row.Sum()) + g.L.Sum() + g.C.Cast<double>().Sum() + g.D["TEA"] + g.D["jam"]
                + g.F.Values.Sum(v => v.Sum()) + g.M.Sum(m => m.RowSums().Sum()) + z.Real + z.Imaginary + g["Devices"].Sum();
        }
        """;

    private static readonly Dictionary<string, string> Objectives = new()
    {
        ["Jagged"] =
            "=> J.Select((row, t) => row.Sum(x => (t + 1) * x * x) * L[t]).Sum() + J[^1][^2] + J[1..].Last()[0];",
        ["JaggedLoops"] = "{ var s = 0.0; for (var t = 0; t < J.Length; t++) { var row = J[t]; for (var i = 0; "
            + "i < J[t].Length; i++) s += row[i] * J[t][i] * (i + 1); } return s; }",
        ["RaggedLoss"] = "{ var s = 0.0; for (var t = 0; t < J.Length; t++) { var p = 0.0; for (var k = 0; "
            + "k < J[t].Length; k++) p += J[t][k] * L[k]; s += Square(p - t); } return s; }",
        ["KeyedLoss"] = "=> F.Sum(arc => Softplus(arc.Value * M[0].Row(arc.Key.Item2) - D[\"jam\"]));",
        ["NoPassesNoMember"] = "{ var s = 0.0; for (var t = 0; t < 5; t++) for (var k = 0; k < 2 - t * 2; "
            + "k++) s += J[t][k] * J[2 * t + 2][k]; return s; }",
        ["ComplexLoss"] = "=> SumSquares(A - H * H.ConjugateTranspose()) + Enumerable.Range(0, "
            + "2).Sum(i => SumSquares(H * H.Column(i) - b) + Square((V * H.Row(i) - c).Magnitude));",
        ["MovingIndex"] = "{ var t = 0; var first = J[t]; t += 2; var last = J[t]; return first[1] * last[0]; }",
        ["Lists"] = "=> L.Zip(L.Skip(1), (x, y) => x * y).Sum() + SumSquares(L.ToArray()) * L.Count + L[^1];",
        ["Cube"] = "=> C[1, 2, 0] * C[0, 1, 1] + C.Cast<double>().Select((x, k) => k * x).Sum() + Corner(C); "
            + "static double Corner(double[,,] a) => a[a.GetLength(0) - 1, 1, 0];",
        ["Keys"] = "=> D[\"TEA\"] * D.Values.Sum() + D.Sum(pair => pair.Key.Length * Square(pair.Value)) + "
            + "D.Keys.Order().Select((key, i) => i * D[key]).Sum();",
        ["Lookups"] = "{ var s = D.GetValueOrDefault(\"ham\") + D.GetValueOrDefault(\"jam\", "
            + "4) + D.GetValueOrDefault(\"egg\", 4); foreach (var key in new[] { \"tea\", "
            + "\"egg\" }) if (D.TryGetValue(key, out var x)) s += x * x; if (F.TryGetValue((2, 0), "
            + "out var v) && !F.ContainsKey((5, 5))) s += v[0]; return s; }",
        ["Pairs"] = "{ var s = 0.0; foreach (var ((from, to), "
            + "flow) in F) s += (from + 2 * to) * flow.DotProduct(M[to] * flow); "
            + "return s + F.Where(arc => arc.Key.Item1 > 0).Sum(arc => arc.Value[1]); }",
        ["Groups"] = "=> F.GroupBy(arc => arc.Key.Item1 > 5).Sum(g => (g.Key ? 2 : "
            + "3) * g.Count() * Square(g.Sum(arc => arc.Value[0]))) + D.GroupBy(p => new { p.Key.Length, A = 1 }, "
            + "p => p.Value).Sum(g => g.Key.Length * Square(g.Sum()));",
        ["GroupClause"] = "=> (from key in D.Keys group key by (Size: key.Length, Odd: "
            + "key[0] == 't') into g let n = g.Key.Size select n * Square(g.Sum(key => D[key]))).Sum();",
        ["Sorted"] = "=> (from p in D let n = p.Key.Length orderby n descending, p.Key select p.Value).Select((x, "
            + "i) => i * x).Sum() + M.Index().OrderByDescending(m => m.Index).Select((m, i) => i * m.Item[0, "
            + "1]).Sum();",
        ["Joined"] = "=> (from order in new[] { (Item: \"jam\", Count: 2), (Item: \"ham\", Count: 5), (Item: "
            + "\"jam\", Count: 1) } join p in D on order.Item equals p.Key select order.Count * p.Value * "
            + "p.Value).Sum();",
        ["LocalDictionary"] = "{ var v = new Dictionary<int, double> { [7] = 1 }; var same = v; for (var t = 0; "
            + "t < 3; t++) v[t % 2] = v.GetValueOrDefault(t % 2) + L[t]; var before = v[7]; v[7] *= L[0]; v.Add(9, "
            + "D[\"jam\"]); return before + same.Sum(p => (p.Key + 1) * p.Value * p.Value) + v.Count * v.Keys.Max(); }",
        ["ToDictionary"] = "{ var cost = D.ToDictionary(p => (p.Key, 1), p => Square(p.Value)); cost[(\"jam\", "
            + "1)] += 2; return cost.Values.Sum() + (cost.TryGetValue((\"tea\", 1), out var tea) ? tea : 0); }",
        ["Helpers"] = "=> Total(M) + Of(D, \"jam\"); static double Total(IEnumerable<Matrix<double>> all) => "
            + "all.Sum(m => m.Trace() * m[0, 1]); static double Of(Dictionary<string, double> d, "
            + "string key) => d.ContainsKey(key) ? d[key] * d.Count : 0;",
        ["LocalMatrices"] = "{ var x = new Matrix<double>[3]; x[0] = M[0].SubMatrix(0, 2, 0, 1); for (var t = 0; "
            + "t < 2; t++) x[t + 1] = M[t] * x[t]; var kept = x[1]; x[1] = M[1]; return SumSquares(x[2]) + kept[1, "
            + "0] + x.Sum(m => m[0, 0] * m.ColumnCount); }",
        ["ListOfMatrices"] = "{ var x = new List<Matrix<double>> { Matrix<double>.Build.DenseIdentity(2) }; "
            + "foreach (var m in M) x.Add(x[^1] * m); return x[x.Count - 1].Trace(); }",
        ["Overrides"] = "=> Devices.Sum(device => device.Cost(L[0]) * device.Power);",
        ["HeldBesideSolved"] = "=> Spare.Cost(2) * Devices.OfType<Heater>().Sum(heater => heater.Power);",
        ["Arithmetic"] = "=> ((Z * Z - 2 * c) / c + L[0] - Z / 4 + new Complex(L[1], "
            + "2) * -Z).Magnitude + (Z * Complex.Conjugate(V[0])).Imaginary;",
        ["ComplexLocals"] = "{ Complex s = 0; for (var i = 0; i < V.Count; i++) s += V[i] * b[i]; s *= Z; "
            + "var t = V.Count > 1 ? s : c; return t.Real + 2 * Complex.Abs(s - 1) + V.Aggregate(Complex.One, (p, "
            + "v) => p * v).Imaginary; }",
        ["ComplexCells"] = "{ var x = CVector.Build.Dense(3); x[0] = c; var same = x; for (var t = 0; t < 2; "
            + "t++) x[t + 1] = x[t] * Z + V[t]; x[2] += L[0]; var y = new Complex[2]; y[1] = same[2]; "
            + "return SumAbs(same) + y[1].Imaginary + y[0].Real; }",
        ["Products"] = "=> (V.ConjugateDotProduct(H * b) + V.DotProduct(A.ConjugateTransposeThisAndMultiply(V)) + "
            + "(H.ConjugateTransposeAndMultiply(A) * V.OuterProduct(b)).Trace() + (V * H).Sum()).Imaginary;",
        ["HermitianForms"] = "=> V.ConjugateDotProduct(A * V).Real + 2 * (V.Conjugate() * A * V).Real + "
            + "(V.Conjugate() * A * V).Imaginary + V.DotProduct(A * V).Real;",
        ["Slices"] = "=> (H.ConjugateTranspose().Row(1).PointwiseMultiply(H.Column(0).Conjugate()) * c + "
            + "H.Diagonal() + 2).Real().Sum() + H.EnumerateRows().Sum(row => row.Imaginary()[1]) + "
            + "(Matrix<Complex>.Build.DenseOfDiagonalVector(V) * A)[0, 1].Real;",
        ["Norms"] = "=> V.L1Norm() + 2 * V.InfinityNorm() + 3 * (V - b).L2Norm() + H.FrobeniusNorm() + SumSquares(H) "
            + "+ SumAbs(H - A) + Norm2(Convolve(V, H.Row(0))) + Math.Pow(Z.Magnitude, 2);",
        ["Mixed"] = "=> SumSquares(A * F[(0, 1)].ToComplex() - b) + (Complex.FromPolarCoordinates(L[2], "
            + "0.7) * Z).Real + CVector.Build.DenseOfEnumerable(L.Select(x => x * c)).Sum().Imaginary;",
        ["Mapped"] = "=> SumSquares(V.Map(v => v * Z)) + CVector.Build.Dense(2, i => H[i, "
            + "0] * c).Sum().Real + H.Map(h => h.Magnitude).Trace();",
    };

    private static readonly Lazy<Assembly> Models = new(() => Harness.Load(
        Shared + string.Concat(Objectives.Select(pair => $$"""
            [BiconvexModel] public partial class {{pair.Key}}
            {
                {{Members}}
                [Minimize(AssumeConvex = true)] public double Value() {{pair.Value}}
            }
            """))));

    public static TheoryData<string> Names => [.. Objectives.Keys];

    [Theory, MemberData(nameof(Names))]
    public void MeansWhatItSays(string name)
    {
        const double Step = 1e-5;
        var model = Models.Value.New(name);
        Assert.Equal((double)model.Value(), (double)model.Gradient(1, model.Gradient()), 1e-9);

        double slope = model.Slope();
        model.Move(Step);
        double above = model.Value();
        model.Move(-2 * Step);
        Assert.Equal((above - (double)model.Value()) / (2 * Step), slope, 1e-5 * (1 + Math.Abs(slope)));
    }
}
