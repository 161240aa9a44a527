using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>Writes a loss of a prediction as the calls that fill a <c>LossTerm</c>.</summary>
internal sealed class LossTerms
{
    private readonly string _term;
    private readonly LossReader _reader;
    private readonly LoopNest _loops;
    private readonly Prediction _prediction;
    private readonly Origin _origin;

    /// <summary>The numbers of a cell, and whether each is given by its square root.</summary>
    private readonly List<(Expr Value, bool IsRoot)> _data = [];

    /// <summary>What multiplies the whole term.</summary>
    private readonly Monomial _outside;

    private LossTerms(string term, LossReader reader, LoopNest loops, Origin origin)
    {
        _term = term;
        _reader = reader;
        _loops = loops;
        _prediction = reader.Prediction!;
        _origin = origin;
        _outside = new(new TermValue(term, origin));
    }

    private bool IsOneCell => _prediction.Indices.Count == _prediction.Axes;

    /// <summary>Null if the loss cannot be a term, and then the reader says why.</summary>
    /// <param name="term">The term's name.</param>
    /// <param name="loss">What a cell costs.</param>
    /// <param name="reader">What read it.</param>
    /// <param name="loops">Those around the cell.</param>
    /// <param name="context">The model and the member.</param>
    /// <param name="origin">What the user wrote.</param>
    public static Contribution? Write(
        string term,
        Formula loss,
        LossReader reader,
        LoopNest loops,
        (Model Model, Member Member) context,
        Origin origin)
    {
        if (reader is not { Obstacle: null, Prediction: not null })
            return null;
        var terms = new LossTerms(term, reader, loops, origin);
        var code = terms.TryTakeSquares(loss) ? null : terms.TakeLoss(loss, context.Model, context.Member);
        var calls = terms.Calls(code);
        var notation = terms.Notation(code);
        return reader.Obstacle is null
            ? new(new(term, TermCode.Loss, notation) { Loss = code }, calls, terms._outside.ToExpr())
            : null;
    }

    private static Code Number(int value) => new(Wording.Number(value), []);

    private static Code List(List<Code> codes) =>
        new($"[{string.Join(", ", codes.Select(code => code.Text))}]", [.. codes.SelectMany(code => code.Reads)]);

    /// <summary>Data that is added to a product has one of Math.NET's types, which can be negated.</summary>
    private static Expr Negated(Expr matrix) => matrix is Data whole
        ? whole with { Code = whole.Code with { Text = $"(-({whole.Code.Text}))" } }
        : Tree.WithOperands(matrix, Negated);

    private Expr ValueOf(Formula datum) =>
        datum is Leaf leaf ? _reader.Data[leaf.Operand] : new Constant(((Literal)datum).Value, _origin);

    /// <summary>
    /// One cell may compute its weight and its target. Matrices are not computed, so there must be at most one of each.
    /// </summary>
    private bool TryTakeSquares(Formula loss)
    {
        if (WeightedSquare.Match(loss) is not { } square)
            return false;
        var target = square.Target.ConvertAll(part => (Value: ValueOf(part.Value), part.IsNegated));
        var matrices = square.Weights.FindAll(weight => ValueOf(weight.Value).Shape != Shape.Scalar);
        var isSingle = target.TrueForAll(part => part.Value.Shape == Shape.Scalar) || target.Count == 1;
        var isWhole = _prediction.Indices.Count == 0;
        if (!isSingle || matrices is [_, _, ..] or [{ Divides: true }]
            || (matrices.Count > 0 && !isWhole && square.Weights.Count > 1))
            return false;

        // Literals stay outside with the sign, so that the weights inside are not negative.
        (List<Expr> Factors, List<Expr> Divisors) inside = ([], []);
        foreach (var (value, divides, isInside) in square.Weights.Where(weight => !matrices.Contains(weight)))
        {
            var (factors, divisors) = value is Literal || isWhole ? (_outside.Factors, _outside.Divisors) : inside;
            (divides ? divisors : factors).AddRange(Enumerable.Repeat(ValueOf(value), isInside ? 2 : 1));
        }
        _outside.IsNegated = square.IsNegated;
        _data.Add((target switch
        {
            [] => new Constant(0, _origin),
            [var (value, isNegated)] when !isNegated || value.Shape != Shape.Scalar =>
                isNegated ? Negated(value) : value,
            _ => new Addition(
                [.. target.Select(part => part.IsNegated ? new Negation(part.Value, _origin) : part.Value)],
                Shape.Scalar,
                _origin),
        }, false));
        _data.Add(
            matrices is [var matrix]
                ? (ValueOf(matrix.Value), matrix.IsInside)
                : (Monomial.OfData(inside.Factors, inside.Divisors, _origin), false));
        return true;
    }

    private LossCode TakeLoss(Formula loss, Model model, Member member)
    {
        if (member.Role == Role.Constraint)
            _reader.Fail("in a constraint, only squares have a kernel");
        var bounded = LossFacts.Bounded(loss);
        if (bounded.Find(call => !call.Atom.IsBarrier(call)) is { } steep)
            _reader.Fail($"{steep.Name} may be infinitely steep at the edge of its domain");
        var isNonnegative = !_prediction.IsSubtracted.Contains(true)
            && _prediction.Offsets.TrueForAll(offset => offset is { IsNegated: false, Coefficient: null })
            && Tree.Flatten(_prediction.Operands).TrueForAll(operand => operand is Slice or Entry
                || (operand is VariableRef variable && model.Variables[variable.Index].Lower >= 0));
        if (bounded.Find(call => !isNonnegative || call.Nodes.Any(node => node is Minus)) is { } call)
            _reader.Fail(
                $"only factors with Lower = 0, and no subtraction, are known to keep {call.Name} in its domain");

        // The first number of a cell is always stored, so it should be one that differs between cells.
        bool IsMatrix(Operand operand) => _reader.Data[operand].Shape != Shape.Scalar;
        List<Operand> operands =
        [
            .. loss.Operands.Where(_reader.Data.ContainsKey)
                .OrderBy(operand => !IsMatrix(operand) && _loops.IsFixed(_reader.Data[operand])),
        ];
        _data.AddRange(operands.Select(operand => (_reader.Data[operand], false))
            .DefaultIfEmpty((new Constant(0, _origin), false)));
        var zeros =
            operands.FindIndex(operand => IsMatrix(operand) && LossFacts.IsAffineAtZeroOf(loss, operand, IsMatrix));
        return new(Spelling.NameAfter(_term) + "Loss", loss, [.. operands], bounded.Count > 0, zeros);
    }

    private List<Statement> Calls(LossCode? loss)
    {
        var source = TermCode.Source(_prediction.Origin);
        var piece = Piece();
        var receiver = piece is null ? _term : _term + "Piece";
        ExtendTerm Call(string method, EquatableArray<Code> arguments, params Expr[] operands) =>
            new(_term, method, arguments, [.. operands]) { Receiver = receiver };

        // The signs of products, if they differ, are an axis before the others.
        var first = _prediction.IsSubtracted.Contains(true) ? 1 : 0;
        List<Statement> setUp =
            [Call(loss is null ? "BeginSquares" : $"Begin<{loss.Name}>", [Number(first + _prediction.Axes)])];
        foreach (var (product, isSubtracted) in _prediction.Products.Zip(_prediction.IsSubtracted, (p, s) => (p, s)))
        {
            if (first > 0)
                setUp.Add(Call("Sign", [TermCode.Sign(isSubtracted)], product[0].Visited));
            setUp.AddRange(
                product.Select((factor, axis) => Call("Factor", [source, Number(first + axis)], factor.Visited)));
        }
        foreach (var offset in _prediction.Offsets)
        {
            if (offset.Bias is var (axis, vector))
                setUp.Add(Call("Bias", [Number(first + axis), TermCode.Sign(offset.IsNegated)], vector));
        }

        var indices = Indices();
        List<Statement> calls = indices.Count == 0
            ? setUp
            : [new Branch(new($"{receiver}.IsBlank", []), [.. setUp], [])];
        if (piece is not null)
            calls.Insert(0, new DataStatement(piece with { Text = $"var {receiver} = {_term}.{piece.Text};" }, []));
        foreach (var (value, coefficient, isNegated) in _prediction.Offsets.Where(offset => offset.Bias is null))
        {
            var factor = coefficient ?? new Constant(1, _origin);
            calls.Add(Call("Offset", [], isNegated ? new Negation(factor, _origin) : factor, value));
        }
        var numbers = _data.Select(datum => datum.Value);
        if (IsOneCell)
            return
            [
                .. calls,
                Call("Add", [source, List([.. Enumerable.Repeat(Number(0), first), .. indices])], [.. numbers]) with
                {
                    ListsOperands = true,
                },
            ];
        calls.AddRange(
            _data.Select((datum, column) => Call(datum.IsRoot ? "Roots" : "Data", [Number(column)], datum.Value)));
        return [.. calls, Call(indices.Count == 0 ? "AddAll" : "AddEach", [TermCode.Source(_origin), .. indices])];
    }

    /// <summary>The call that chooses a piece of the term, if its factors may differ between cells.</summary>
    private Code? Piece()
    {
        var runs =
            _prediction.Products.Select(product => product[0].Run).Where(run => !run.All(_loops.IsFixed)).ToList();
        var groups = _prediction.Products.SelectMany(product => product).Select(factor => factor.Group).OfType<Code>();
        var key = List([.. runs.SelectMany(run => run), .. groups]);
        return runs.Count > 1 || groups.Any() ? key with { Text = $"PieceOf({key.Text})" }
            : runs is [[var start, var end]] ? key with { Text = $"Piece({start.Text}, {end.Text})" }
            : null;
    }

    /// <summary>A bias reads its index whatever the product does.</summary>
    private List<Code> Indices() =>
    [
        .. _prediction.Products[0]
            .Select((factor, axis) =>
                _prediction.Products.Count > 1 || _prediction.Offsets.Exists(offset => offset.Bias?.Axis == axis)
                    ? factor.Index
                    : factor.SafeIndex)
            .OfType<Code>(),
    ];

    private TermNotation Notation(LossCode? loss)
    {
        var weight = _data[_data.Count - 1] switch
        {
            (Constant { Value: 1 }, _) => "",
            var (value, isRoot) =>
                Mathematics.Of(value) + (isRoot ? "²" : "") + (value.Shape == Shape.Scalar ? "·" : "∘"),
        };
        var residual = $"(z − {Mathematics.Of(_data[0].Value)})";
        var cell = loss is null ? $"{weight}{residual}²" : "ℓ(z)";
        var derivative = loss is null ? $"2·{weight}{residual}" : "ℓ′(z)";
        var cells = IsOneCell
            ? "listed while they are few and tiled when they are many"
            : "tiled, or listed where its data is mostly zero";
        var kernel = loss is not null ? $"its own vector code, over cells that are {cells}"
            : weight.Length == 0 && !IsOneCell ? "least squares by Gram matrices"
            : $"least squares by Gram matrices if all cells count alike, and else over cells that are {cells}";
        var named = loss is null ? "" : $" and ℓ is {loss.Name}";
        return new($"Σ {cell}, where z = {_prediction.Notation}{named}", [.. _prediction.Gradients(derivative)])
        {
            Kernel = $"{_origin.Text}: {_prediction.Axes} factors; {kernel}",
        };
    }
}
