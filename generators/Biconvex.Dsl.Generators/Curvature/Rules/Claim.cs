using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>The most that a proof has to assume. Of two proofs the cheaper is taken.</summary>
internal enum Cost
{
    Nothing,

    /// <summary>That a plain constraint holds at every evaluation.</summary>
    Domain,

    /// <summary>That data is as its author most likely meant it: a weight is not negative.</summary>
    UsualData,

    UnusualData,
    Unprovable,
}

/// <summary>A condition on data, to be checked before the statement that evaluates it.</summary>
internal sealed record DataCheck(Site Site, Expr Value, Condition Condition);

/// <summary>A statement that holds if all of its premises do, or if any does.</summary>
internal sealed class Claim(bool needsAll, params List<Claim> premises)
{
    public static Claim True { get; } = new(needsAll: true) { IsSettled = true };

    public static Claim False { get; } = new(needsAll: false) { Cost = Cost.Unprovable, IsSettled = true };

    public bool NeedsAll => needsAll;

    public List<Claim> Premises => premises;

    /// <summary>It starts at nothing and only rises, until it is settled.</summary>
    public Cost Cost { get; set; }

    public bool IsSettled { get; set; }

    /// <summary>What it says, unless it is only a step between claims.</summary>
    public (Node Node, Property Property)? Subject { get; init; }

    /// <summary>Gives the premise of a claim that has a subject.</summary>
    public Func<Node, Property, Claim>? Rule { get; init; }

    public DataCheck? Check { get; init; }

    /// <summary>The row that it takes to be part of the domain.</summary>
    public Statement? DomainRow { get; init; }

    /// <summary>The premises of its cheapest proof.</summary>
    public IEnumerable<Claim> Support => needsAll ? premises : [premises.First(premise => premise.Cost == Cost)];

    public static Claim All(params IEnumerable<Claim> premises) => new(needsAll: true, [.. premises]);

    public static Claim Any(params IEnumerable<Claim> premises) => new(needsAll: false, [.. premises]);

    public static Claim Assume(DataCheck check, bool isUsual) =>
        new(needsAll: true) { Check = check, Cost = isUsual ? Cost.UsualData : Cost.UnusualData };

    public static Claim InDomain(Statement row) => new(needsAll: true) { DomainRow = row, Cost = Cost.Domain };
}
