using System.Reflection;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Cones;

namespace Biconvex.Dsl.Tests.Modeling;

/// <summary>Every nonsmooth atom is found by reflection, and its facts are checked against its own value.</summary>
public class NonsmoothAtomTests
{
    private const int Trials = 50;
    private const double Tolerance = 1e-9;

    public static TheoryData<string> Names =>
        [
            .. typeof(NonsmoothAtom).GetProperties(BindingFlags.Public | BindingFlags.Static)
                .Select(property => property.Name),
        ];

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
            Assert.True(Holds(atom.Epigraph(a.Count), a, Value(atom, a) + Margin));
            Assert.False(Holds(atom.Epigraph(a.Count), a, Value(atom, a) - Margin));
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
            atom.WriteFace((v - dual).AsArray(), Value(atom, v - dual), dual.AsArray(), face);
            Assert.Equal(1, face.Pieces.Sum(piece => piece.Share), Tolerance);
            Assert.Equal(dual * b, face.Pieces.Sum(piece => piece.Share * (piece.Form * b)), Tolerance);
            Assert.All(
                face.Pieces, piece => Assert.True(piece.Share >= 0 && piece.Form * b <= Value(atom, b) + Tolerance));
        }
    }

    /// <summary>Nine arguments serve as a vector and as a matrix. Small draws lie inside the dual sets.</summary>
    private static IEnumerable<(NonsmoothAtom Atom, Vector<double> First, Vector<double> Second)> Draws(string name)
    {
        var atom = (NonsmoothAtom)typeof(NonsmoothAtom).GetProperty(name)!.GetValue(null)!;
        var count = atom is ScalarAtom ? 1 : 9;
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

    private static bool Holds(Epigraph epigraph, Vector<double> a, double t)
    {
        double At(int argument) => argument < 0 ? 0 : a[argument];
        var slacks = Array.ConvertAll(
            epigraph.Rows, row => (row.SubtractsValue ? t : 0) - row.Factor * (At(row.Argument) + At(row.Mirror)));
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

        public void Add(int argument, double coefficient) => _form[argument] += coefficient;

        public void EndPiece(double share)
        {
            Pieces.Add((_form, share));
            _form = Draw.Zeros(count);
        }

        public void EndTurn(double curvature, double range, double axis = 0) => _form = Draw.Zeros(count);
    }
}
