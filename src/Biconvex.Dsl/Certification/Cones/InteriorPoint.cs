using Biconvex.Dsl.Algebra;

namespace Biconvex.Dsl.Certification;

/// <summary>An entry of a sparse matrix whose rows are equations and whose columns are unknowns.</summary>
internal readonly record struct Coefficient(int Equation, int Unknown, double Value);

/// <summary>
/// Minimises ½‖Ay − b‖² + cᵀy over a product of cones, by Mehrotra's predictor and corrector. It is indifferent to degeneracy, which is
/// the rule among multipliers. A and b should be of order 1; c is far smaller, and only chooses among the best fits.
/// </summary>
internal sealed class InteriorPoint
{
    private const int MostIterations = 120;

    /// <summary>A proximal term that keeps dependent columns apart. It slows the steps a little, and does not move the answer.</summary>
    private const double Damping = 1e-13;

    private readonly (Cone Cone, Range Unknowns, int FirstExtra)[] _cones;
    private readonly Coefficient[] _matrix;
    private readonly double[] _targets, _costs;
    private readonly double[] _y, _s, _dy, _ds, _aim, _dualResidual, _residual;
    private readonly double[] _diagonal, _edges, _solution;
    private readonly SparseLdl _factors;

    public InteriorPoint(IReadOnlyList<Cone> cones, Coefficient[] matrix, double[] targets, double[] costs)
    {
        var count = costs.Length;
        (_matrix, _targets, _costs, _residual) = (matrix, targets, costs, new double[targets.Length]);
        (_y, _s, _dy, _ds, _aim, _dualResidual) = (new double[count], new double[count], new double[count], new double[count], new double[count], new double[count]);

        // The nodes of the linear system are the unknowns, the equations, and then the cones' extra rows.
        var (start, nodes) = (0, count + targets.Length);
        _cones = new (Cone, Range, int)[cones.Count];
        foreach (var (k, cone) in cones.Index())
        {
            _cones[k] = (cone, start..(start + cone.Size), nodes);
            cone.SetCentre(_y.AsSpan(start, cone.Size));
            (start, nodes) = (start + cone.Size, nodes + cone.ExtraRows);
        }
        _y.CopyTo(_s, 0);

        List<Edge> edges = [.. matrix.Select(entry => new Edge(entry.Unknown, count + entry.Equation))];
        Linearize((_, _) => { }, (from, to, _) => edges.Add(new(from, to)));
        (_diagonal, _solution, _edges) = (new double[nodes], new double[nodes], new double[edges.Count]);
        for (var k = 0; k < matrix.Length; k++)
            _edges[k] = matrix[k].Value;
        _factors = new(LdlPattern.Analyze(nodes, [.. edges], waits: [], budget: long.MaxValue)!, WorkArrays.Fresh);
    }

    /// <summary>Returns the unknowns, once the duality gap is below <paramref name="gap"/> or no step can be taken.</summary>
    public double[] Solve(double gap)
    {
        var degree = _cones.Sum(part => part.Cone.Degree);
        for (var iteration = 0; iteration < MostIterations; iteration++)
        {
            var (squares, products) = (UpdateResiduals(), Vectors.Dot(_y, _s));
            if (products <= gap + 1e-8 * squares || !TryFactor())
                break;

            Array.Clear(_dy);
            Array.Clear(_ds);
            var predicted = Math.Min(FindStep(mu: 0), 1);
            var share = (products + predicted * (Vectors.Dot(_y, _ds) + Vectors.Dot(_s, _dy) + predicted * Vectors.Dot(_dy, _ds))) / products;
            var length = Math.Min(0.95 * FindStep(Math.Clamp(share * share, 0.01, 1) * products / degree), 1);
            if (!(length > 1e-8))
                break;
            for (var i = 0; i < _y.Length; i++)
                (_y[i], _s[i]) = (_y[i] + length * _dy[i], _s[i] + length * _ds[i]);
        }
        return _y;
    }

    /// <summary>Returns the sum of the squared residuals.</summary>
    private double UpdateResiduals()
    {
        for (var i = 0; i < _residual.Length; i++)
            _residual[i] = -_targets[i];
        foreach (var (equation, unknown, value) in _matrix)
            _residual[equation] += value * _y[unknown];
        for (var i = 0; i < _y.Length; i++)
            _dualResidual[i] = _costs[i] - _s[i];
        foreach (var (equation, unknown, value) in _matrix)
            _dualResidual[unknown] += value * _residual[equation];
        return Vectors.Dot(_residual, _residual);
    }

    /// <summary>Factorises [H Aᵀ; A −I], with more damping where rounding would spoil its inertia.</summary>
    private bool TryFactor()
    {
        var next = _matrix.Length;
        _diagonal.AsSpan(_y.Length, _targets.Length).Fill(-1);
        Linearize((node, value) => _diagonal[node] = value, (_, _, value) => _edges[next++] = value);
        var negatives = _targets.Length + _cones.Sum(part => part.Cone.ExtraRows / 2);
        for (var damping = Damping; damping < 1e-4; damping *= 100)
        {
            for (var i = 0; i < _y.Length; i++)
                _diagonal[i] += damping + 1e-2 * damping * _diagonal[i];
            if (_factors.Factor(_diagonal, _edges) == negatives)
                return true;
        }
        return false;
    }

    private void Linearize(Action<int, double> diagonal, Action<int, int, double> edge)
    {
        foreach (var (cone, unknowns, firstExtra) in _cones)
        {
            int Node(int index) => index < cone.Size ? unknowns.Start.Value + index : firstExtra + index - cone.Size;
            cone.Linearize(_y.AsSpan(unknowns), _s.AsSpan(unknowns), (row, column, value) =>
            {
                if (row == column)
                    diagonal(Node(row), value);
                else
                    edge(Node(row), Node(column), value);
            });
        }
    }

    /// <summary>Replaces the step by one towards μ that corrects it. Returns how far the new one can be followed.</summary>
    private double FindStep(double mu)
    {
        foreach (var (cone, at, _) in _cones)
            cone.Aim(_y.AsSpan(at), _s.AsSpan(at), _dy.AsSpan(at), _ds.AsSpan(at), mu, _aim.AsSpan(at));
        Array.Clear(_solution);
        for (var i = 0; i < _y.Length; i++)
            _solution[i] = _aim[i] - _dualResidual[i];
        _factors.Solve(_solution);
        if (!Array.TrueForAll(_solution, double.IsFinite))
            return 0;

        _solution.AsSpan(0, _y.Length).CopyTo(_dy);
        _aim.CopyTo(_ds, 0);
        var reach = double.PositiveInfinity;
        foreach (var (cone, at, _) in _cones)
        {
            cone.SubtractProduct(_dy.AsSpan(at), _ds.AsSpan(at));
            reach = Math.Min(reach, Math.Min(cone.Reach(_y.AsSpan(at), _dy.AsSpan(at)), cone.Reach(_s.AsSpan(at), _ds.AsSpan(at))));
        }
        return reach;
    }
}
