using StreamVerify.Contracts;

namespace StreamVerify.Engine.Values;

/// <summary>UTC days, counted from 1970-01-01.</summary>
internal static class Days
{
    public const int Seconds = 86_400;

    // Makes every allowed time positive, so that division rounds down.
    private const long Shift = 1 << 20;

    private static readonly int Epoch = new DateOnly(1970, 1, 1).DayNumber;

    public static int Of(long time) => (int)((long)((ulong)(time + Shift * Seconds) / Seconds) - Shift);

    public static long Start(int day) => (long)day * Seconds;

    public static int SecondOf(long time) => (int)(time - Start(Of(time)));

    public static DateOnly Date(int day) => DateOnly.FromDayNumber(Epoch + day);
}

/// <summary>
/// Climatology is stored like observations, on a calendar whose days stand for a day of the year, a month or the whole year.
/// </summary>
internal static class ClimateCalendar
{
    private const int FirstMonth = 400;
    private const int AnyHour = Days.Seconds - 1;

    public static long TimeOf(CalendarPeriod period) =>
        Days.Start(period.DayOfYear ?? FirstMonth + period.Month ?? 0) + (period.Hour * 3600 ?? AnyHour);

    /// <summary>The entries that describe a valid time, most specific first.</summary>
    public static IEnumerable<long> Describing(long time)
    {
        var date = Days.Date(Days.Of(time));
        var hour = Days.SecondOf(time) / 3600;
        foreach (var day in new[] { date.DayOfYear, FirstMonth + date.Month, 0 })
        {
            yield return Days.Start(day) + hour * 3600;
            yield return Days.Start(day) + AnyHour;
        }
    }
}
