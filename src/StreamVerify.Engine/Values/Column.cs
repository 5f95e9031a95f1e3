using System.Numerics;
using System.Runtime.CompilerServices;

namespace StreamVerify.Engine.Values;

/// <summary>
/// One slot of a slice, for up to 64 stations. Bit i of each mask is the block's i-th station. Values take four bytes each
/// until one needs eight, and versions take none while they are all the same.
/// </summary>
internal sealed class Column(int slot)
{
    public const int Width = 64;

    private int[] low = [];
    private int[]? high;
    private int[]? versions;
    private int sharedVersion;

    public int Slot => slot;

    /// <summary>Stations with a value or a withdrawal, and so with a version.</summary>
    public ulong Known { get; private set; }

    public ulong Present { get; set; }

    /// <summary>Stations whose value is the number of a label.</summary>
    public ulong Labelled { get; set; }

    /// <summary>The bytes of its arrays.</summary>
    public int Size => 4 * (low.Length + (high?.Length ?? 0) + (versions?.Length ?? 0));

    public long this[int station]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => high is null ? low[station] : low[station] + ((long)high[station] << 32);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set
        {
            low[station] = (int)value;
            if (value != (int)value || high is not null)
            {
                (high ??= new int[low.Length])[station] = (int)((value - (int)value) >> 32);
            }
        }
    }

    /// <summary>The position among the page's versions.</summary>
    public int VersionOf(int station) => versions is null ? sharedVersion : versions[station];

    /// <summary>Also makes the station known.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetVersion(int station, int version)
    {
        if (versions is not null)
        {
            versions[station] = version;
        }
        else if (Known == 0)
        {
            sharedVersion = version;
        }
        else if (version != sharedVersion)
        {
            Unshare()[station] = version;
        }

        Known |= 1UL << station;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(int stations)
    {
        if (stations > low.Length)
        {
            Grow((int)BitOperations.RoundUpToPowerOf2((uint)stations));
        }
    }

    private int[] Unshare()
    {
        versions = new int[low.Length];
        versions.AsSpan().Fill(sharedVersion);
        return versions;
    }

    private void Grow(int size)
    {
        int[] Longer(int[] items)
        {
            var longer = new int[size];
            items.AsSpan().CopyTo(longer);
            return longer;
        }

        (low, high, versions) = (Longer(low), high is null ? null : Longer(high), versions is null ? null : Longer(versions));
    }
}
