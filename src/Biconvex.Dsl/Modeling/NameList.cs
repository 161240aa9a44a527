using System.Collections.ObjectModel;

namespace Biconvex.Dsl;

/// <summary>A copy of some names that is compared by value, as the options that hold it are.</summary>
internal sealed class NameList(IEnumerable<string> names) : ReadOnlyCollection<string>([.. names])
{
    public override bool Equals(object? obj) => obj is NameList other && this.SequenceEqual(other);

    public override int GetHashCode() => this.Aggregate(0, HashCode.Combine);

    public override string ToString() => $"[{string.Join(", ", this)}]";
}
