using System.Reflection;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Cones;

namespace Biconvex.Dsl.Tests.Modeling;

/// <summary>The facts of every nonsmooth atom are checked against its own value.</summary>
public class NonsmoothAtomTests
{
    private const int Trials = 50;
    private const double Tolerance = 1e-9;

    private static readonly Dictionary<string, NonsmoothAtom> All = new(
    [
        .. typeof(NonsmoothAtom).GetProperties(BindingFlags.Public | BindingFlags.Static)
            .Select(property => KeyValuePair.Create(property.Name, (NonsmoothAtom)property.GetValue(null)!)),
        .. new[] { 1, 1.01, 1.5, 3, Math.PI, 40 }.Select(p => Named($"NormP {p}", NonsmoothAtom.NormP(p))),
        .. new[] { 0, 1, 2.5, 4, 9 }.Select(k => Named($"SumLargest {k}", NonsmoothAtom.SumLargest(k))),
        .. Enumerable.Range(2, 4).Select(rows => Named($"NuclearNorm {rows}", NonsmoothAtom.NuclearNorm(rows))),
        .. Enumerable.Range(2, 4).Select(rows => Named($"SpectralNorm {rows}", NonsmoothAtom.SpectralNorm(rows))),
    ]);

    public static TheoryData<string> Names => [.. All.Keys];

    [Fact]
    public void EveryFamilyIsTried() => Assert.All(
        typeof(NonsmoothAtom).GetMethods(BindingFlags.Public | BindingFlags.Static)
            .Where(method => !method.IsSpecialName),
        method => Assert.Contains(All.Keys, name => name.StartsWith(method.Name, StringComparison.Ordinal)));

    [Theory]
    [MemberData(nameof(Names))]
    public void ItsSubgradientAttainsItsValueAndStaysBelowItElsewhere(string name)
    {
        foreach (var (atom, a, b) in Draws(name))
        {
            var y = new double[a.Count];
            Assert.Equal(atom.Evaluate(a.AsArray(), y), Dot(y, a), Tolerance);
            Assert.True(Dot(y, b) <= Value(atom, b) + Tolerance);
        }
    }

    /// <summary>By Moreau's identity, p is the projection of v just when it is a subgradient at v − p.</summary>
    [Theory]
    [MemberData(nameof(Names))]
    public void ItsProjectionIsOntoItsDualSet(string name)
    {
        foreach (var (atom, v, b) in Draws(name))
        {
            var p = Projected(atom, v);
            Assert.Equal(Value(atom, v - p), p * (v - p), Tolerance);
            Assert.True(p * b <= Value(atom, b) + Tolerance);
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void ItsEpigraphHoldsWhatIsAboveItAndNothingBelow(string name)
    {
        const double Margin = 1e-6;
        foreach (var (atom, a, _) in Draws(name))
        {
            var epigraph = atom.Epigraph(a.Count);
            var auxiliaries = new double[epigraph.AuxiliaryCount];
            bool HoldsAt(double t) => epigraph.Parts.All(part => Holds(part, a, auxiliaries, t));
            if (auxiliaries.Length > 0)
                atom.FindAuxiliaries(a.AsArray(), Margin, auxiliaries);
            Assert.True(HoldsAt(Value(atom, a) + Margin));
            Assert.False(HoldsAt(Value(atom, a) - Margin));
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void ThePiecesOfItsFaceLieBelowItAndAddUpToTheSubgradient(string name)
    {
        foreach (var (atom, v, b) in Draws(name))
        {
            var dual = Projected(atom, v);
            var face = new Face(v.Count);
            var a = (v - dual).Map(entry => Math.Abs(entry) < Tolerance ? 0 : entry);
            atom.WriteFace(a.AsArray(), Value(atom, a), dual.AsArray(), face);
            Assert.Equal(1, face.Pieces.Sum(piece => piece.Share), Tolerance);
            Assert.Equal(
                Value(atom, a) - dual * a,
                face.Pieces.Sum(piece => piece.Share * (Value(atom, a) - piece.Form * a)) + face.SlidGap,
                Tolerance);
            if (!face.HasSlides)
                Assert.Equal(dual * b, face.Pieces.Sum(piece => piece.Share * (piece.Form * b)), Tolerance);
            Assert.All(
                face.Pieces, piece => Assert.True(piece.Share >= 0 && piece.Form * b <= Value(atom, b) + Tolerance));
        }
    }

    private static KeyValuePair<string, NonsmoothAtom> Named(string name, NonsmoothAtom atom) => new(name, atom);

    /// <summary>
    /// Nine arguments serve as a vector and as a square matrix. Small draws lie inside the dual sets.
    /// </summary>
    private static IEnumerable<(NonsmoothAtom Atom, Vector<double> First, Vector<double> Second)> Draws(string name)
    {
        var atom = All[name];
        var count = atom is ScalarAtom ? 1 : atom is SingularValueAtom ? 3 * (name[^1] - '0') : 9;
        for (var seed = 0; seed < Trials; seed++)
            yield return (
                atom,
                Draw.Vector(count, seed, -1, 1) * Math.Pow(3, seed % 5 - 3),
                Draw.Vector(count, seed + Trials, -1, 1));
    }

    private static double Value(NonsmoothAtom atom, Vector<double> a) =>
        atom.Evaluate(a.AsArray(), new double[a.Count]);

    private static Vector<double> Projected(NonsmoothAtom atom, Vector<double> v)
    {
        var projected = v.Clone();
        atom.ProjectDual(projected.AsArray());
        return projected;
    }

    private static bool Holds(EpigraphPart epigraph, Vector<double> a, double[] auxiliaries, double t)
    {
        double At(int argument) => argument < 0 ? 0 : a[argument];
        var slacks = Array.ConvertAll(
            epigraph.Rows,
            row => (row.SubtractsValue ? t : 0) - row.Factor * (At(row.Argument) + At(row.Mirror))
                - (row.Terms ?? []).Sum(term => term.Factor * auxiliaries[term.Index]));
        if (epigraph.Cone != ConeKind.Semidefinite)
            return epigraph.Cone == ConeKind.Orthant ? slacks.Min() >= 0 : slacks[0] >= Norm2(slacks[1..]);

        double Unpacked(int i, int j) =>
            i < j ? Unpacked(j, i) : slacks[i * (i + 1) / 2 + j] / (i == j ? 1 : Math.Sqrt(2));
        var order = (int)Math.Sqrt(2 * slacks.Length);
        return Matrix<double>.Build.Dense(order, order, Unpacked).Evd().EigenValues.All(value => value.Real >= 0);
    }

    private sealed class Face(int count) : IFaceWriter
    {
        private Vector<double> _form = Draw.Zeros(count);

        public List<(Vector<double> Form, double Share)> Pieces { get; } = [];

        public bool HasSlides { get; private set; }

        public double SlidGap { get; private set; }

        public void EndSlide(double share, double limit, double slack, double axis = 0)
        {
            Assert.InRange(share, 0, limit);
            (HasSlides, SlidGap, _form) = (true, SlidGap + share * slack, Draw.Zeros(count));
        }

        public void Add(int argument, double coefficient) => _form[argument] += coefficient;

        public void EndPiece(double share)
        {
            Pieces.Add((_form, share));
            _form = Draw.Zeros(count);
        }

        public void EndTurn(double curvature, double range, double axis = 0) => _form = Draw.Zeros(count);
    }
}
