using MessagePack;
using StreamVerify.Contracts;
using static StreamVerify.Contracts.RecordKind;

namespace StreamVerify.Formats.Tests;

/// <summary>Each form of record, and each fault, as JSON and as the MessagePack that the MessagePack library makes of that JSON.</summary>
public class RecordFormTests
{
    public static TheoryData<RecordKind, string, string> Forms => new()
    {
        { Observation, "'station':'01492','value':-3.2", "01492+0=-3.2" },
        { Observation, "'station':1492,'value':'4.5'", "1492+0=4.5" },
        { Observation, "'station':'a','value':null,'model':null,'unit':null", "a+0=null" },
        { Observation, "'stations':['a','b','c'],'values':['fog',null,'0-5']", "a+0='fog' b+0=null c+0='0-5'" },
        { Observation, "'station':'a','value':1,'error_sd':0.5", "a+0=1 a+0sd=0.5" },
        { Observation, "'station':'a','threshold':'gt1','probability':0.8", "a+0=null a+0P(>1)=0.8" },
        { Forecast, "'values':[-2.9,0.4],'leads':[6,12],'station':'a'", "a+6=-2.9 a+12=0.4" },
        { Forecast, "'station':'a','leads':['2d','90m','PT15M',0.5],'values':[1,2,3,null]", "a+48=1 a+1.5=2 a+0.25=3 a+0.5=null" },
        { Forecast, "'station':'a','times':['2026-01-05T06:00Z',1767614400],'values':[1,2]", "a+6=1 a+12=2" },
        { Forecast, "'station':'a','lead':6,'time':'2026-01-05T06:00Z','value':1,'values':null", "a+6=1" },
        { Forecast, "'station':'a','leads':[6,12],'values':null", "a+6=null a+12=null" },
        { Forecast, "'station':'a','leads':[6],'members':[[0,0.4]]", "a+6#0=0 a+6#1=0.4" },
        { Forecast, "'station':'a','lead':6,'members':[0,0.4]", "a+6#0=0 a+6#1=0.4" },
        { Forecast, "'station':'a','leads':[6,12,18],'members':[[1],null,[2,3]]", "a+6#0=1 a+12#0=null a+12#1=null a+18#0=2 a+18#1=3" },
        { Forecast, "'station':'a','leads':[6,12],'member':7,'values':[1,2]", "a+6#7=1 a+12#7=2" },
        { Forecast, "'station':'a','leads':[6,12],'threshold':'>=1','probabilities':[0.3,1]", "a+6P(>=1)=0.3 a+12P(>=1)=1" },
        { Forecast, "'station':'a','lead':6,'threshold':-2,'probability':0", "a+6P(>=-2)=0" },
        { Forecast, "'station':'a','leads':[6],'categories':['dry',2],'probabilities':[[0.33,0.66]]", "a+6[dry@0]=0.33 a+6[2@1]=0.66" },
        { Forecast, "'station':'a','leads':[6],'categories':['x','y'],'probabilities':[null]", "a+6[x@0]=null a+6[y@1]=null" },
        { Forecast, "'station':'a','lead':6,'category':'dry','probability':0.2", "a+6[dry@-1]=0.2" },
        { Forecast, "'station':'a','leads':[6],'levels':[0.75,0.25],'quantiles':[[3,1]]", "a+6q0.75=3 a+6q0.25=1" },
        { Forecast, "'station':'a','lead':6,'level':0.9,'value':4", "a+6q0.9=4" },
        { Forecast, "'stations':['a','b'],'leads':[6,12],'values':[[1,2],null]", "a+6=1 a+12=2 b+6=null b+12=null" },
        { Forecast, "'stations':['a','b'],'lead':6,'values':[1,2]", "a+6=1 b+6=2" },
        { Forecast, "'stations':['a','b'],'leads':[6],'members':[[[1,2]],[[3]]]", "a+6#0=1 a+6#1=2 b+6#0=3" },
        { Forecast, "'stations':['a','b'],'lead':6,'members':[[1,2],[3,4]]", "a+6#0=1 a+6#1=2 b+6#0=3 b+6#1=4" },
        { Climatology, "'station':'a','month':2,'hour':6,'sd':2", "a+0sd=2" },
        { Climatology, "'station':'a','day_of_year':366,'level':0.5,'value':2", "a+0q0.5=2" },
        {
            Climatology, "'station':'a','mean':1,'sd':2,'levels':[0.1,0.9],'quantiles':[-1,3],'threshold':'<0','frequency':0.3",
            "a+0=1 a+0sd=2 a+0q0.1=-1 a+0q0.9=3 a+0P(<0)=0.3"
        },
    };

    public static TheoryData<RecordKind, string, string, string> Faults => new()
    {
        { Observation, "'value':1", "missing_field", "'station'" },
        { Observation, "'station':'a'", "missing_field", "'value'" },
        { Observation, "'station':' ','value':1", "bad_name", "empty" },
        { Observation, "'station':'a\\u001b[2J','value':1", "bad_name", "'a?[2J'" },
        { Observation, $"'station':'{new string('x', 201)}','value':1", "bad_name", "200" },
        { Observation, $"'station':'{new string('x', 5000)}','value':1", "too_large", "200" },
        { Observation, "'station':'a','value':'NaN'", "non_finite", "null" },
        { Observation, "'station':'a','value':'-inf'", "non_finite", "null" },
        { Observation, "'station':'a','value':1e999", "non_finite", "null" },
        { Observation, "'station':'a','value':'12,5'", "bad_number", "'12,5'" },
        { Observation, "'station':'a','value':'1.2.3'", "bad_number", "'1.2.3'" },
        { Observation, "'station':'a','value':true", "wrong_type", "'value'" },
        { Observation, "'station':'a','value':1,'error_sd':-1", "out_of_range", "'error_sd'" },
        { Observation, "'station':'a','value':1,'revision':1.5", "bad_number", "'revision'" },
        { Observation, "'station':'a','value':1,'probability':0.5", "missing_field", "'threshold'" },
        { Observation, "'station':'a','value':1,'leads':[6]", "wrong_kind", "'leads'" },
        { Observation, "'station':'a','stations':['b'],'value':1", "conflicting_fields", "'stations'" },
        { Observation, "'stations':['a','a'],'values':[1,2]", "conflicting_fields", "twice" },
        { Observation, "'stations':['a','b'],'values':[1]", "wrong_length", "'stations' has 2" },
        { Observation, $"'station':'a','value':{new string('[', 20)}{new string(']', 20)}", "too_large", "16" },
        { Forecast, "'station':'a','leads':[6,12],'values':[1,2,3]", "wrong_length", "3 entries where 'leads' has 2" },
        { Forecast, "'station':'a','leads':[],'values':[]", "wrong_length", "empty" },
        { Forecast, "'station':'a','leads':[12,6,'6h'],'values':[1,2,3]", "conflicting_fields", "6 h" },
        { Forecast, "'station':'a','lead':-6,'value':1", "bad_lead", "negative" },
        { Forecast, "'station':'a','lead':1e6,'value':1", "bad_lead", "3660 days" },
        { Forecast, "'station':'a','time':'2026-01-04','value':1", "bad_lead", "negative" },
        { Forecast, "'station':'a','time':1767614400000,'value':1", "bad_time", "milliseconds" },
        { Forecast, "'station':'a','lead':6,'time':'2026-01-05T07:00Z','value':1", "conflicting_fields", "'time'" },
        { Forecast, "'station':'a','lead':6,'value':1,'members':[1,2]", "conflicting_fields", "'members' and 'value'" },
        { Forecast, "'station':'a','lead':6,'threshold':1,'value':0.5", "conflicting_fields", "'threshold' and 'value'" },
        { Forecast, "'station':'a','lead':6,'member':1,'level':0.5,'value':1", "conflicting_fields", "'member' and 'level'" },
        { Forecast, "'station':'a','lead':6,'probability':0.5", "missing_field", "'threshold'" },
        { Forecast, "'station':'a','lead':6,'threshold':'=1','probability':0.5", "bad_threshold", "ge1" },
        { Forecast, "'station':'a','lead':6,'threshold':1,'probability':1.3", "bad_probability", "1.3" },
        { Forecast, "'station':'a','lead':6,'member':1.5,'value':1", "bad_number", "whole" },
        { Forecast, "'station':'a','lead':6,'member':1000,'value':1", "out_of_range", "999" },
        { Forecast, "'station':'a','leads':[6,12],'members':[null,null]", "wrong_length", "one null for each" },
        { Forecast, "'station':'a','leads':[6,12],'members':[[1,[2]],[3]]", "wrong_type", "an array" },
        { Forecast, "'station':'a','lead':6,'categories':['x','y'],'probabilities':[0.5,0.47]", "bad_probability", "0.97" },
        { Forecast, "'station':'a','lead':6,'categories':['x','y'],'probabilities':[1,null]", "bad_probability", "null" },
        { Forecast, "'station':'a','lead':6,'categories':['x','x'],'probabilities':[0.5,0.5]", "conflicting_fields", "twice" },
        { Forecast, "'station':'a','lead':6,'levels':[0.1,0.5,0.9],'quantiles':[2,null,1]", "crossing_quantiles", "0.9" },
        { Forecast, "'station':'a','lead':6,'level':90,'value':1", "out_of_range", "'level'" },
        { Forecast, "'station':'a','lead':6,'level':0.9,'value':'fog'", "bad_number", "'fog'" },
        { Climatology, "'station':'a','month':1,'day_of_year':1,'mean':1", "conflicting_fields", "'month'" },
        { Climatology, "'station':'a','month':13,'mean':1", "out_of_range", "12" },
        { Climatology, "'station':'a'", "missing_field", "'mean'" },
        { Climatology, "'station':'a','time':0,'mean':1", "wrong_kind", "'time'" },
        { Station, "'station':'a','lat':91", "out_of_range", "'lat'" },
        { Station, "'station':'a','variable':'t','time':0,'value':1", "wrong_kind", "observation" },
        { Station, "'station':'a','tags':{'x':[1]}", "wrong_type", "'tags'" },
        { Station, "'station':'a','x':1,'tags':{'x':2}", "conflicting_fields", "'x'" },
    };

    public static string Record(RecordKind kind, string fields) => (kind switch
    {
        Observation => $"{{{fields},'variable':'t','time':'2026-01-05T06:00:00Z'}}",
        Forecast => $"{{{fields},'model':'m','variable':'t','issued':'2026-01-05'}}",
        Climatology => $"{{{fields},'variable':'t'}}",
        _ => $"{{{fields}}}",
    }).Replace('\'', '"');

    public static byte[][] BothFormats(string json) =>
        [System.Text.Encoding.UTF8.GetBytes(json), MessagePackSerializer.ConvertFromJson(json)];

    [Theory]
    [MemberData(nameof(Forms))]
    public void A_form_gives_its_values_as_one_block(RecordKind kind, string fields, string expected)
    {
        foreach (var message in BothFormats(Record(kind, fields)))
        {
            var sink = new RecordingSink();
            Assert.Empty(sink.Decode(message, kind).Rejections);
            Assert.Equal((1, expected), (sink.Blocks, string.Join(' ', sink.Brief)));
        }
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void A_form_survives_the_encoder(RecordKind kind, string fields, string expected)
    {
        foreach (var format in Enum.GetValues<WireFormat>())
        {
            var (first, second) = (new RecordingSink { Encoder = new RecordEncoder(format) }, new RecordingSink());
            first.Decode(Record(kind, fields + ",'unit':'°C','revision':9007199254740993"), kind);
            var length = first.Encoder.Length;
            var message = first.Encoder.Take();
            Assert.Equal((1, length), (second.Decode(message, kind).Accepted, message.Length));
            Assert.Equal(expected, string.Join(' ', second.Brief));
            Assert.Equal(first.Values, second.Values);
            Assert.EndsWith("°C r9007199254740993", second.Values[0], StringComparison.Ordinal);
        }
    }

    [Theory]
    [MemberData(nameof(Faults))]
    public void A_fault_is_refused_with_its_cause(RecordKind kind, string fields, string code, string mention)
    {
        foreach (var message in BothFormats(Record(kind, fields)))
        {
            var sink = new RecordingSink();
            var rejection = Assert.Single(sink.Decode(message, kind).Rejections);
            Assert.Equal((0, code, 0), (rejection.Index, rejection.Refusal.Code, sink.Blocks + sink.Stations.Count));
            Assert.Contains(mention, rejection.Refusal.Reason, StringComparison.Ordinal);
            Assert.Equal(message, message[rejection.Bytes]);
        }
    }

    [Fact]
    public void A_station_takes_other_scalars_and_a_map_as_tags()
    {
        var json = Record(
            Station, "'station':7,'lat':60.5,'lon':-8,'name':'Ås','coast':true,'zone':3,'none':null,'tags':{'lat':'high'},'revision':2");
        foreach (var format in Enum.GetValues<WireFormat>())
        {
            var sink = new RecordingSink { Encoder = new RecordEncoder(format) };
            Assert.All(BothFormats(json), message => sink.Decode(message, Station));
            sink.Decode(sink.Encoder.Take(), Station);
            Assert.Equal(4, sink.Stations.Count);
            Assert.All(sink.Stations, station =>
            {
                Assert.Equal(new StationRecord("7") { Lat = 60.5, Lon = -8, Name = "Ås", Revision = 2, Tags = station.Tags }, station);
                Assert.Equal(new Dictionary<string, string> { ["coast"] = "true", ["zone"] = "3", ["lat"] = "high" }, station.Tags);
            });
        }
    }
}
