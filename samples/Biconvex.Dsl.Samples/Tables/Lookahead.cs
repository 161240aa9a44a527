namespace Biconvex.Dsl.Samples.Tables;

/// <summary>A sequence that can be read only once, but whose beginning may be looked at first.</summary>
internal sealed class Lookahead<T>(IEnumerable<T> items)
{
    private readonly IEnumerator<T> rest = items.GetEnumerator();
    private readonly List<T> head = [];

    /// <summary>Whether the beginning that was looked at is all that there is.</summary>
    public bool HasEnded { get; private set; }

    /// <summary>Reads ahead until there is enough, which is asked once after each item.</summary>
    public List<T> Peek(Func<List<T>, bool> isEnough)
    {
        while (!(HasEnded = !rest.MoveNext()))
        {
            head.Add(rest.Current);
            if (isEnough(head))
                break;
        }
        return head;
    }

    public IEnumerable<T> ReadAll() => head.Concat(ReadRest());

    /// <summary>What follows the beginning that was looked at.</summary>
    public IEnumerable<T> ReadRest()
    {
        while (rest.MoveNext())
            yield return rest.Current;
    }
}
