namespace Biconvex.Dsl.Tests.Solving;

/// <summary>Checks a point of a planted program in natural units, with none of the library's code.</summary>
internal static class PlantedJudge
{
    private const double Tolerance = 1e-4;

    /// <summary>
    /// What is wrong with the point as a KKT point, or block by block as a partial one; null if nothing is.
    /// </summary>
    public static string? Objection(PlantedProgram program, PlantedModel model, bool isJoint)
    {
        var u = Vector<double>.Build.DenseOfEnumerable(model.X.Concat(model.Y)).PointwiseDivide(program.Units);
        Vector<double> Axis(int j) => Vector<double>.Build.Dense(u.Count, k => k == j ? 1 : 0);
        List<(double Value, Vector<double> Normal)> rows =
        [
            .. program.Inequalities.Concat(program.Equalities).Select(row => (row.At(u), row.Gradient(u))),
            .. program.Equalities.Select(row => (-row.At(u), -row.Gradient(u))),
            .. u.Select((value, j) => (program.Lower[j] - value, -Axis(j))),
            .. u.Select((value, j) => (value - program.Upper[j], Axis(j))),
        ];
        if (rows.Max(row => row.Value) is var violation and not <= Tolerance)
            return $"a row is violated by {violation}";

        var normals = rows.Where(row => row.Value >= -Tolerance).Select(row => row.Normal).ToList();
        var gradient = program.Objective.Gradient(u);
        (int Start, int Count)[] parts = isJoint
            ? [(0, u.Count)]
            : [(0, model.X.Length), (model.X.Length, model.Y.Length)];
        var residual = parts.Max(part => DistanceToCone(
            -gradient.SubVector(part.Start, part.Count),
            normals.ConvertAll(normal => normal.SubVector(part.Start, part.Count))));
        return residual <= Tolerance * (1 + gradient.L2Norm())
            ? null
            : $"the best multipliers leave a gradient of {residual}";
    }

    /// <summary>Lawson and Hanson's nonnegative least squares.</summary>
    private static double DistanceToCone(Vector<double> target, List<Vector<double>> rays)
    {
        var weights = new double[rays.Count];
        var residual = target;
        List<int> used = [];
        for (var step = 0; step < 10 * rays.Count && residual.L2Norm() > 1e-9; step++)
        {
            var next = Enumerable.Range(0, rays.Count).MaxBy(i => used.Contains(i) ? -1 : rays[i] * residual);
            if (used.Contains(next) || rays[next] * residual <= 1e-13)
                break;
            used.Add(next);
            while (used.Count > 0 && !TryFit(target, rays, used, weights))
                used.RemoveAll(i => weights[i] <= 0);
            residual = used.Aggregate(target, (left, i) => left - weights[i] * rays[i]);
        }
        return residual.L2Norm();
    }

    /// <summary>
    /// Moves the weights towards their least-squares fit, as far as they stay nonnegative. Returns whether they got
    /// there.
    /// </summary>
    private static bool TryFit(Vector<double> target, List<Vector<double>> rays, List<int> used, double[] weights)
    {
        var fit = Matrix<double>.Build.DenseOfColumnVectors(used.Select(i => rays[i])).PseudoInverse() * target;
        var (length, blocking) =
            used.Select((i, k) => fit[k] > 0 ? (1.0, -1) : (weights[i] / (weights[i] - fit[k] + 1e-300), i)).Min();
        for (var k = 0; k < used.Count; k++)
            weights[used[k]] = used[k] == blocking ? 0 : weights[used[k]] + length * (fit[k] - weights[used[k]]);
        return blocking < 0;
    }
}
