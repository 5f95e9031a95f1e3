using System.Globalization;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Persistence;
using StreamVerify.Engine.Settings;

namespace StreamVerify.Pipeline.Ingest;

/// <summary>
/// The oldest valid day that is still accepted. It is kept in the store and never moves back, whatever the clock or the setting
/// does.
/// </summary>
internal sealed class RetentionHorizon
{
    /// <summary>A day for the longest tolerance, and a day for accepted values to reach all their tiles.</summary>
    private const int MarginDays = 2;

    private const string Key = "retention/1/day";
    private const int DaySeconds = 86_400;
    private readonly IStore store;
    private readonly VariableRegistry registry;
    private readonly TimeSpan? retention;
    private volatile int day;

    public RetentionHorizon(IStore store, VariableRegistry registry, TimeSpan? retention)
    {
        (this.store, this.registry, this.retention) = (store, registry, retention);
        if (retention?.TotalDays < 1)
        {
            throw new SettingsException("retention must be at least a day. Write it with its unit, such as 400d.");
        }

        day = Stored();
        Refuse(Math.Max(day, Wanted()));
    }

    /// <summary>The day before which tiles may drop their forecasts.</summary>
    public int DropBefore => day == int.MinValue ? day : day - MarginDays;

    public async Task AdvanceAsync()
    {
        var stored = Stored();
        var next = Math.Max(Math.Max(stored, day), Wanted());
        Refuse(next);
        if (next > stored)
        {
            await store.PutEntriesAsync([new(Key, next.ToString(CultureInfo.InvariantCulture))]).ConfigureAwait(false);
        }

        day = next;
    }

    private void Refuse(int before) => registry.OldestTime = (long)before * DaySeconds;

    private int Stored() => store.GetEntry(Key) is { } text ? int.Parse(text, CultureInfo.InvariantCulture) : int.MinValue;

    private int Wanted() => retention is { } kept ? (int)Math.Floor((DateTime.UtcNow - DateTime.UnixEpoch - kept).TotalDays) : int.MinValue;
}
